#' Surveys as input
#'
#' The fitting functions and [direct_associations()] read a survey by these rules. Ambiguous input
#' gets a message, a warning or an error that names the column and the remedy.
#' `vignette("surveys", package = "mixedsurvey")` has an example of each kind of survey.
#'
#' @param data A long data frame, tibble or data.table, with one row per person and interview in
#'   any order; or a survey design whose rows are interviews. See [survey_input].
#' @param outcomes Types named by column, as in `c(smokes = "binary", drinks = "count")`. The types
#'   are `"continuous"`, `"binary"`, `"count"`, `"ordinal"` and `"nominal"`. For bare column names,
#'   or a one-sided formula, the types are inferred and printed.
#' @param id The column that identifies people: its name, or a one-sided formula.
#' @param time The column of times, such as ages, waves or dates: its name, or a one-sided formula.
#' @param covariates Columns that are fixed per person: names, a one-sided formula, or `NULL`. They
#'   may have missing values. To set a type, write `c("sex", region = "nominal")`. Enter a column
#'   that changes over time as an outcome: `by` and `subset` take outcomes too.
#' @param design A design from the survey or srvyr package, with one row per person or per
#'   interview. It is joined to `data` on `id`.
#' @param weights The column of sampling weights: its name, or a one-sided formula. The short form
#'   of a `design` that has weights alone.
#' @param missing_codes Numbers or labels that mean a missing answer. A vector, such as
#'   `c(-9, 99)`, applies to all outcomes and covariates. A named list, such as
#'   `list(partners = c(996, 998))`, applies by column, and may also name the time or the weight.
#' @param varying What to do when a weight or covariate changes within a person: stop (`"error"`),
#'   or use the person's `"first"` or `"last"` value in time, the commonest (`"mode"`), or the
#'   `"mean"` of numbers. `c(weights = "keep")` gives each interview its own weight, for surveys
#'   that publish one for each wave. Name the rules to set them by column, as in
#'   `c(weights = "keep", race = "first")`; an unnamed rule covers the other columns.
#' @param applies Skip patterns: one-sided formulas that say who is asked, named by outcome, as in
#'   `list(wage = ~ employment != "none")`. Where a rule is false, the answer does not exist. See
#'   [survey_input].
#' @param exit The column with the time at which a person leaves the population, as by death, in the
#'   units of `time`; `NA` if they do not. Results then describe the living. See [survey_input].
#' @param wave The column with each interview's round: numbers, dates or ordered labels. It tells
#'   who was due when. It is not needed where `time` is itself the round. See [survey_input].
#' @param entry The column with the wave from which a person belongs to the population. The default
#'   is the wave of their first row.
#'
#' @section Outcomes:
#' | Type | Accepted columns | Inferred from |
#' |---|---|---|
#' | binary | any two values | two distinct values |
#' | count | whole numbers from 0 | whole numbers from 0 to 1,000 |
#' | continuous | finite numbers | other numbers |
#' | ordinal | ordered factors, numbers, labelled codes; up to 101 levels | an ordered factor |
#' | nominal | text, factors, numbers, labelled codes; up to 50 levels | text, factors, labels |
#'
#' Unused levels are dropped. An outcome that is constant or wholly missing is an error.
#'
#' **In a binary outcome,** "yes" counts as 1 and "no" as 0, however they are coded. So do "true",
#' "present", "positive", and "married" against "not married". Otherwise 1 is a factor's second
#' level, the larger number, or the later text in the alphabet. An ordered factor overrides these
#' rules, unless it merely follows its labels' codes. The choice is printed, unless it is `TRUE` or
#' 1 against 0.
#'
#' **An ordinal outcome** takes its order from a factor, from numbers, or from labels that start
#' with a code or are bands, such as `"(2) Sometimes"` or `"2-4"`. An order that is merely
#' alphabetical gets a warning, and other text is refused.
#'
#' @section Covariates:
#' Text, factors, fully labelled codes and columns with two values are categories. Other numbers
#' and dates are quantities. A covariate may be recorded in only some of a person's rows, or only
#' in a `design` that has one row per person. One that is the same or missing for everyone is left
#' out with a warning.
#'
#' @section Waves and entry:
#' A person is due at each wave from their entry to their exit or the end of the study, while their
#' time would lie within the data's range. Calibration weights make a wave's respondents stand for
#' all who were due. A wave that was not held for a cohort, as in a rotating panel, is not
#' nonresponse.
#'
#' * Without `wave`, people who start at the same time are taken to share a schedule. The weights
#'   still adjust for earlier answers, but [participation()] cannot count attrition unless the time
#'   is itself the round.
#' * Give `entry` for sample members who missed the first wave. It may be `NA` for the others.
#'
#' @section Deaths and other exits:
#' Without `exit`, a death counts as attrition, and similar people are weighted up to replace the
#' dead. With it, results describe the living; with a `lag`, those alive at the later time.
#'
#' * The time may be in any of the person's rows, or in a `design` that has one row per person.
#'   Give it for those who had left the study too. If only the wave is known, give the time of the
#'   first wave that the person did not live to see.
#' * An interview within the day, month or whole year that the exit names is used, and a later one
#'   is an error. Empty rows from the exit on are left out, and nothing is predicted or imputed.
#' * Exits long after the last interview are probably in other units. They get a warning, or an
#'   error if they are over 100 units away.
#' * The model has no exits. The column `model`, `calibrate = FALSE`, `method = "paper"` and
#'   [simulate()][simulate.mixedsurvey_fit] describe people as if none died, and [check_fit()] may
#'   find that they differ from the living.
#'
#' @section Skip patterns:
#' With `applies = list(wage = ~ employment != "none")`, results for `wage` describe those in work,
#' and a pair of questions describes those to whom both apply. An answer that does not exist is not
#' nonresponse, and is not imputed, predicted or simulated. [summary()] counts it as `not_asked`,
#' and a result is `NA` wherever nobody is asked.
#'
#' * A rule uses the outcomes, covariates and time of the same interview. Rules may be chained, but
#'   not in a circle: with `overtime = ~ hours > 35`, nobody who is not asked their hours is asked
#'   about overtime. No comparison holds of an answer that does not exist, but `is.na()` does.
#' * An answer given where its rule is false, such as a wage of 0, is left out with a warning.
#'   Where missing values leave a rule open, a given answer shows that the question applied.
#' * The fit keeps the rules, with the values that your variables had at the time. They may call the
#'   functions of R and of packages, but not your own.
#' * If an outcome looks skipped and has no rule, a message prints one. If those answers do exist,
#'   say so with a rule of `~ TRUE`. Questions that some waves leave out need no rule. Nor do those
#'   of a split ballot, if a covariate with a name such as `ballot` or `form` records it.
#'
#' @section Writing a condition:
#' Write `applies`, `subset` and `define` in terms of the data's own columns.
#'
#' | Column | Examples |
#' |---|---|
#' | text or a factor | `region %in% c("north", "west")`; if ordinal, `health >= "good"` |
#' | labelled codes | `sex != 1`, or by label `sex == "female"` |
#' | numbers, logical values | `children > 0`, `income > median(income)`, `!married` |
#' | dates, date-times | `born < as.Date("1990-01-01")`, `format(born, "%Y") == "1990"` |
#'
#' * A binary column keeps its own values, such as 1 and 2. Values in `missing_codes` are missing,
#'   and text that holds only numbers is compared as numbers.
#' * A summary such as `median(income)` is taken once and without weights, over people for
#'   covariates and over interviews for outcomes. Otherwise a condition must depend on one
#'   interview alone, so `rank()` and `lag()` are refused.
#' * A name means the column, and `.env$name` means your variable. In a function of your own, pass
#'   a condition on with `subset = {{ who }}`. `!!` and `{{ }}` work in formulas too.
#' * A `subset` holds only those who have every column that it names. If others meet it too, as
#'   people without a wage meet `employment == "none" | wage < 10`, a warning counts them.
#' * Likely slips are pointed out, such as a value that a column never has, `<` on unordered text,
#'   or a condition that holds for everyone or nobody.
#'
#' @section Missing values and typed text:
#' `NA`, `NaN`, blank text, haven's tagged and user-defined missing values, and `missing_codes` are
#' missing. So are the texts `NA`, `N/A`, `#N/A`, `NaN`, `NULL` and `.`, with a message. Negative
#' counts and `Inf` are errors. Likely codes that you did not declare, such as a spike at 999, a few
#' negative numbers or `"Don't know"`, get a warning and stay in the data.
#'
#' Stray spaces are removed. Spellings that differ only in letter case are one level, except in
#' ordered factors; those that differ in accents or punctuation stay apart, with a warning. Numbers
#' may be held as text. Decimal commas, grouping marks and unknown encodings are refused, so declare
#' them when you read the file.
#'
#' @section Ids, times and rows:
#' Ids may be numbers, text or factors, and may differ in kind between `data` and `design`. Dates,
#' date-times and text such as `2024-03-01` or `1 Mar 2024` are modelled in years, and reported as
#' dates. A month or quarter (`2024-03`, `Mar 2024`, `2024Q1`) is its first day. Numbers that look
#' like dates (`20240301`) stay numbers, with a message.
#'
#' * A row with answers is left out with a warning if it has no time, and is an error if it has no
#'   id. An exact copy of a row is left out with a warning. Other interviews of one person at one
#'   time are all used.
#' * A few times far from all the others, such as 1919 typed for 2019, get a warning.
#' * Among dates, a year in `times` stands for its wave if it has just one, and otherwise for
#'   1 January. A `lag` is in years, or a [difftime], and follows the calendar.
#' * A wide table is refused, with the call that makes it long. Stacked imputations are refused or
#'   get a warning: see [tidy()][tidy.mixedsurvey_table] for how to pool them. Groups from
#'   [dplyr::group_by()] are ignored, so use `by`.
#' * A single outcome, a single time, and one interview per person are all accepted.
#'
#' @section Designs:
#' Stratified, clustered, multistage, calibrated, replicate, two-phase and unequal-probability
#' designs are accepted, as are srvyr's designs and subsets of each. A database-backed design is
#' read into memory.
#'
#' * Interviews of weight zero, and people whom the design lacks, are left out and reported. A
#'   person with no weight in any row, or with a negative one, is an error.
#' * People of the design who have no interview still count in its variances. The weights are not
#'   adjusted for their absence.
#' * A design with a row per interview is matched to `data` by `id` and `time`. If it has no
#'   clusters, people are taken as its sampling units.
#' * A stratum with one sampling unit is an error unless `options(survey.lonely.psu = )` says how
#'   to treat it (see [survey::surveyoptions]). The fit keeps the option's value at that time.
#' * Intervals for a group have the degrees of freedom that [survey::degf()] gives for that subset
#'   of the design; those that you set on a replicate design hold for every group. A group without
#'   any, such as one in a single sampling unit, has no design-based interval.
#'
#' @section A weight for each wave:
#' With `varying = c(weights = "keep")`, the population at a time is the one that the weights of
#' its interviews describe, as in [survey::svyby()]. Give the cross-sectional weights as a column,
#' or as a design whose rows are interviews. They are taken to adjust for absence from a wave
#' already.
#'
#' * An interview without a positive weight is left out, and the person's other interviews stay.
#' * With a `lag`, a pair of interviews has the weight of the later one, and both need a weight.
#' * Each interview counts in its own stratum and sampling unit. Give a person the unit in which
#'   they were first sampled, so that variances allow for repeated interviews.
#' * The model weights each person by their first interview. The estimates use every weight.
#'
#' @examples
#' interviews <- data.frame(
#'   id = rep(1:6, each = 2),
#'   wave = rep(1:2, 6),
#'   smokes = c("Yes", "yes ", "No", "No", "", "No", "Yes", "No", "No", "No", "Yes", "Yes"),
#'   drinks = c(4, 6, 0, 1, 2, -9, 3, 0, 4, 2, 7, 1),
#'   weight = c(10, 11, 20, 22, 15, 15, 30, 28, 12, 12, 18, 19)
#' )
#' direct_associations(
#'   interviews, c(smokes = "binary", drinks = "count"),
#'   id = "id", time = "wave", weights = "weight", missing_codes = -9,
#'   varying = c(weights = "keep")
#' )
#' @name survey_input
NULL
