#' Surveys as input
#'
#' The fitting functions and [direct_associations()] read a survey in the same way. Every ordinary
#' form of one survey gives the same fit for the same seed. What is ambiguous gets a message, a
#' warning or an error before sampling, naming the column, some rows or ids, and the remedy.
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
#' @param applies Who is asked the questions that only some are: one-sided formulas in other
#'   outcomes, covariates and time, named by outcome, as in `list(wage = ~ employment != "none")`.
#'   Where a rule is false the answer does not exist, which is not the same as missing. See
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
#' **Which level counts as 1** in a binary outcome is printed, unless it is `TRUE` or 1 against 0.
#' It is "yes" against "no" (also "true", "present", "positive", or "married" against "not
#' married"), however these are coded, and whatever code or bracket a label carries, as in
#' `"[1] Yes"`. Failing that it is the second level of a factor, the larger number, or the later
#' text in the alphabet. An ordered factor overrides these, unless it merely follows such codes.
#'
#' **Ordinal order** comes from an ordered factor, from numbers, or from labels that start with
#' their code, such as `"(2) Sometimes"`, or are bands, such as `"2-4"` and `"5+"`. A plain factor's
#' order is used and printed, with a warning if it is alphabetical. Other text is refused.
#' An ordered factor or labelled codes also get that warning, unless the labels rise by a number or
#' a letter of their own.
#'
#' @section Covariates:
#' Text, factors, fully labelled codes and columns with two values are categories. Other numbers
#' and dates are quantities. A covariate may be recorded in only some of a person's rows, or only
#' in a `design` that has one row per person. One that is the same or missing for everyone is left
#' out with a warning.
#'
#' @section Waves and entry:
#' A person is due at each wave from their entry to their exit or the end of the study, while their
#' time would lie within the data's range. The nonresponse weights make those who gave a wave stand
#' for all who were due. A wave that was not held for a cohort, as in a rotating panel, is not
#' nonresponse.
#'
#' * Without `wave`, people who start at the same time are taken to share a schedule. The weights
#'   then correct for who is absent by their earlier answers alone, and [participation()] does not
#'   say who completed the study.
#' * Give `entry` where people belonged to the population before their first interview, such as
#'   sample members who missed the first wave. It may be `NA` for the others.
#'
#' @section Deaths and other exits:
#' Without `exit`, someone who died counts as a dropout, and like people are weighted up to stand
#' for them. With `exit = "age_at_death"`, a person is neither a nonrespondent nor among the people
#' described from that time on. With a `lag`, results describe those alive at the later time.
#'
#' * The time may be in any of the person's rows, or in a `design` that has one row per person.
#'   Give it for dropouts too, where it is known. If only the wave is known, give the time of the
#'   first wave that the person did not live to see.
#' * An interview within the day, month or whole year that the exit names is used, and the person
#'   then counts until that interview. A later one is an error. Rows without answers from the exit
#'   on are left out.
#' * Exits that all lie long after the last interview are likely in other units, such as calendar
#'   years beside ages. They get a warning, or an error if they are over 100 units away.
#' * Nothing is predicted or imputed for a person who has exited.
#' * The model itself has no exits: it follows everyone as if none left. The column `model`,
#'   `calibrate = FALSE`, `method = "paper"` and [simulate()][simulate.mixedsurvey_fit] describe
#'   that population, and [check_fit()] may find that it differs from the living.
#'
#' @section Questions that only some are asked:
#' A missing answer exists but is unknown, and the model fills it in. Someone without work has no
#' wage to fill in. With `applies = list(wage = ~ employment != "none")`, results for `wage`
#' describe those in work, and a pair of questions describes those to whom both apply. An answer
#' that does not exist is not imputed, predicted or simulated, and is not nonresponse.
#'
#' * A rule uses the values of the same interview. It may use an outcome that has a rule itself:
#'   with `overtime = ~ hours > 35` and `hours = ~ employment != "none"`, nobody without work is
#'   asked about overtime. No comparison holds of an answer that does not exist, but `is.na()`
#'   does. Rules that run in a circle are an error.
#' * An answer given where its rule is false, such as a wage of 0 for someone without work, is left
#'   out with a warning that names the rows.
#' * Where missing values leave a rule open, a given answer shows that the question applied.
#' * A rule that holds for nobody is an error, and one that holds for everybody gets a warning.
#' * The fit keeps the rules, with the values that your own variables had at the time. They may call
#'   the functions of R and of packages, but not your own.
#' * If an outcome without a rule is missing almost exactly when another column has some value, or
#'   in a panel of all ages below or above some age, a message prints the rule to add. If those
#'   answers do exist, say so with a rule of `~ TRUE`. Questions that some waves leave out need no
#'   rule, and nor do those of some ballots, in a covariate named such as `ballot` or `form`.
#' * A result is `NA`, with the reason, at a time or in a group where a question is not asked.
#'   [summary()] of a fit counts those interviews as `not_asked`, apart from `missing`.
#'
#' @section Writing a condition:
#' A rule of `applies`, and the `subset` of a result, is written as for the data's own columns.
#'
#' | Column | Examples |
#' |---|---|
#' | text or a factor | `region %in% c("north", "west")`; if ordinal, `health >= "good"` |
#' | labelled codes | `sex != 1`, or by label `sex == "female"` |
#' | numbers, logical values | `children > 0`, `income > median(income)`, `!married` |
#' | dates, date-times | `born < as.Date("1990-01-01")`, `format(born, "%Y") == "1990"` |
#'
#' A binary column keeps its own values: one coded 1 and 2 is compared with 1 and 2. Values listed
#' in `missing_codes` are missing. A summary such as `median(income)` is taken once and without
#' weights, over people for covariates and over interviews for outcomes. Otherwise a condition must
#' be decided by one person's own values, so `rank(income) > 100` is refused. Text that holds
#' only numbers is compared as numbers.
#'
#' A function of your own passes a condition on by embracing it, as in `subset = {{ who }}`; `!!`
#' and `{{ }}` work in formulas too. A name means the column, and `.env$name` your variable. If a
#' variable of yours has the name of a column that the condition cannot use, that is an error, or
#' a warning where a `subset` compares it with a usable column. A value that a column never has,
#' such as `"Female"` for `"female"`, gets a warning, as does `<` or `>` on unordered text. A
#' `subset` that holds for everyone gets a message.
#'
#' A `subset` holds only those who have every column that it names. If others meet it too, as
#' people without a wage meet `employment == "none" | wage < 10`, a warning counts them.
#'
#' @section Missing values and typed text:
#' Missing are `NA`, `NaN`, blank text, haven's tagged and user-defined missing values, and
#' `missing_codes`. So are the texts `NA`, `N/A`, `#N/A`, `NaN`, `NULL` and `.`, with a message.
#' Negative counts and `Inf` are errors. Likely codes that were not declared get a warning and stay
#' in the data, with or without a label:
#'
#' * a repeated value far outside the rest, or a spike at a usual code such as 98 or 999;
#' * a few negative whole numbers in a column that is otherwise positive, unless they continue its
#'   tail or balance its scale, as in -2 to 2;
#' * words for nonresponse, however decorated, such as `"(Missing)"` or `"-8 Don't know"`.
#'
#' Stray spaces are removed. Spellings that differ only in letter case are one level, named by the
#' commonest spelling, except in ordered factors. Labels that differ only in accents or punctuation
#' stay apart, with a warning. Numbers may be held as text, but decimal commas and grouping marks
#' are ambiguous, and are refused: declare them when you read the file. So are text and labels in an
#' unknown encoding.
#'
#' @section Ids, times and rows:
#' Ids may be numbers, text or factors, and may differ in kind between `data` and `design`. Dates,
#' date-times and year-first text (`2024-03-01`) are modelled in years, and reported as dates. A
#' date may name its month (`1 Mar 2024`). A month or quarter as text (`2024-03`, `Mar 2024`,
#' `2024Q1`) is its first day, with a warning if all could be spans of years (`2010-11`). Numbers
#' that look like dates (`202403`, `20240301`) stay numbers, with a message that says how to convert
#' them. A wide table, with a column for each wave, is refused with the call that makes it long.
#'
#' * Rows without answers and without an id or a time are left out with a message. With answers, a
#'   missing time leaves the row out with a warning, and a missing id is an error.
#' * A row equal to an earlier one in every column of `data` is left out with a warning. Other
#'   interviews of one person at one time are all used.
#' * A few times far from all the others, such as 1919 typed for 2019, get a warning.
#' * Among dates, a year in `times` stands for its wave if it has just one, and otherwise for
#'   1 January, with a message. A `lag` is in years, or a [difftime]; it allows for the lengths of
#'   months and years, and for waves that fall on nearby days.
#' * Imputations stacked in one table are an error if a column such as `.imp` numbers them, and
#'   otherwise get a warning. See [tidy()][tidy.mixedsurvey_table] for how to pool them.
#' * Groups from [dplyr::group_by()] are ignored, with a message: use `by`.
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
#' the interviews at that time describe, as in [survey::svyby()]. Give the cross-sectional weights
#' as a column, or as any design whose rows are interviews, with replicate weights if it has them.
#'
#' * People may enter late or in a refreshment sample. An interview of weight zero is left out, as
#'   is one without a weight, and the person's other interviews stay.
#' * With a `lag`, a pair of interviews has the weight of the later one, and both need a weight.
#' * Each interview counts in its own stratum and sampling unit. Give a person the unit in which
#'   they were first sampled, so that variances allow for their answers being alike.
#' * The weights are taken to adjust for absence from a wave already.
#' * The model itself weights each person by their first interview. The smoother of
#'   [associations()] and [marginals()] brings in the others.
#'
#' @section Errors, warnings and messages:
#' Errors inherit from `mixedsurvey_error`, warnings from `mixedsurvey_warning` and messages from
#' `mixedsurvey_message`.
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
