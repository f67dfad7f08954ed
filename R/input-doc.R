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
#'   may have missing values. To set a type, write `c("sex", region = "nominal")`.
#' @param design A design from the survey or srvyr package, with one row per person or per
#'   interview. It is joined to `data` on `id`.
#' @param weights The column of sampling weights: its name, or a one-sided formula. The short form
#'   of a `design` that has weights alone.
#' @param missing_codes Numbers or labels that mean a missing answer. A vector, such as
#'   `c(-9, 99)`, applies to all outcomes and covariates. A named list, such as
#'   `list(partners = c(996, 998))`, applies by column, and may also name the time or the weight.
#' @param varying What to do when a weight or covariate changes within a person: stop (`"error"`),
#'   or use the person's `"first"` or `"last"` value in time, the commonest (`"mode"`), or the
#'   `"mean"` of numbers. Name the rules to set them by column, as in
#'   `c(weights = "mean", race = "first")`; an unnamed rule covers the other columns.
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
#'
#' @section Covariates:
#' Text, factors, fully labelled codes and columns with two values are categories. Other numbers
#' and dates are quantities. A covariate may be recorded in only some of a person's rows, or only
#' in a `design` that has one row per person. One that is the same or missing for everyone is left
#' out with a warning.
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
#' are ambiguous, and are refused: declare them when you read the file.
#'
#' @section Ids, times and rows:
#' Ids may be numbers, text or factors, and may differ in kind between `data` and `design`. Dates,
#' date-times and year-first text (`2024-03-01`) are modelled in years, and reported as dates. A
#' month or quarter as text (`2024-03`, `Mar 2024`, `2024Q1`) is its first day. Numbers that look
#' like dates (`202403`, `20240301`) stay numbers, with a message that says how to convert them. A
#' wide table, with a column for each wave, is refused with the call that makes it long.
#'
#' * Rows without answers and without an id or a time are left out with a message. With answers, a
#'   missing time leaves the row out with a warning, and a missing id is an error.
#' * A row equal to an earlier one in every column of `data` is left out with a warning. Other
#'   interviews of one person at one time are all used.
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
#'
#' @section Conditions:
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
#'   id = "id", time = "wave", weights = "weight", missing_codes = -9, varying = "first"
#' )
#' @name survey_input
NULL
