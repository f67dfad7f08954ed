# Covariates and weights: one value for each person.

#' One value per person, from values per row
#'
#' Missing values are passed over. Ties in time go to the lower value, so that the order of the
#' rows never matters.
#'
#' @param rows A list of `person` and `time` per row, and `keys`, the people's ids as text.
#' @param what The column, in words, for messages.
#' @param remedy What to advise if the values change and `rule` does not settle them.
#' @noRd
settle_values <- function(values, rows, rule, what, categorical = FALSE,
                          remedy = changing_covariate_remedy) {
  seen <- which(!is.na(values))
  seen <- seen[order(rows$person[seen], rows$time[seen], values[seen])]
  person <- rows$person[seen]
  values <- values[seen]
  people <- seq_along(rows$keys)
  settled <- values[match(people, person)]
  changes <- unique(person[abs(values - settled[person]) > 1e-9 * abs(values)])
  if (length(changes) == 0) return(settled)
  check_varying_rule(rule, what, rows$keys[changes], categorical, remedy)
  own <- person %in% changes
  pick <- switch(rule,
    first = function(x) x[1],
    last = function(x) x[length(x)],
    mean = mean,
    mode = function(x) x[which.max(tabulate(match(x, x)))]
  )
  settled[changes] <- unlist(lapply(split(values[own], person[own]), pick), use.names = FALSE)
  inform_input(
    "{what} changes within {length(changes)} {?person/people}; using each one's
     {switch(rule, mode = 'commonest', rule)} value.",
    "mixedsurvey_message_varying"
  )
  settled
}

settles <- function(rule, categorical) {
  rule %in% c("first", "last", "mode", if (!categorical) "mean")
}

check_varying_rule <- function(rule, what, ids, categorical, remedy) {
  if (settles(rule, categorical)) return(invisible())
  abort_input(c(
    "{what} changes within {name_some('id', ids)}, but is taken to be fixed per person.",
    x = switch(rule, mean = "Categories have no mean.", keep = "Only weights can be kept."),
    remedy
  ), "mixedsurvey_error_varying")
}

covariate_title <- function(name) {
  paste("Covariate", first_few(name))
}

#' One covariate per person and its coding, or `NULL` if it tells people apart in no way
#' @noRd
code_covariate <- function(column, type, rows, rule) {
  name <- column$name
  values <- NULL
  if (length(column$label) > 1) {
    if (is.na(type)) type <- infer_covariate_type(column)
    column$person <- rows$person
    coded <- code_column(column, type, length(rows$keys), most_levels = 100)
    coding <- coded$coding
    values <- settle_values(coded$values, rows, rule, covariate_title(name), type != "continuous")
  }
  used <- sort(unique(values))
  if (length(used) < 2) {
    warn_input(c(
      "Covariate {.val {name}} is
       {if (length(column$label) == 0) 'missing' else 'the same'} for everyone, and is left out.",
      i = "Remove it from {.arg covariates}."
    ), "mixedsurvey_warning_constant")
    return(NULL)
  }
  if (type != "continuous") {
    per_level <- c("levels", "numbers", "rows")
    coding[per_level] <- lapply(coding[per_level], `[`, used)
    if (length(used) == 2) coding$type <- "binary"
    values <- match(values, used)
  }
  list(values = covariate_vector(values, coding), coding = coding)
}

infer_covariate_type <- function(column) {
  type <- infer_type(column)
  few_numbers <- type == "count" && length(column$label) <= 10
  if (few_numbers || (type == "continuous" && column$kind == "factor")) {
    inform_input(c(
      "Covariate {.val {column$name}} is taken as a quantity, with the values
       {first_few(column$number, 10)}.",
      i = "If they stand for categories, declare that, as in
           {.code covariates = c(region = \"nominal\")}."
    ), "mixedsurvey_message_types")
  }
  if (type == "count") "continuous" else type
}

covariate_vector <- function(values, coding) {
  if (coding$type == "continuous") return(as.double(values))
  factor(values, seq_along(coding$levels), coding$levels, ordered = coding$type == "ordinal")
}

code_covariates <- function(data, types, rows, missing_codes, varying) {
  coded <- Map(function(name, type) {
    column <- read_column(table_column(data, name), name, rows$row, codes_for(missing_codes, name))
    code_covariate(column, type, rows, rule_for(varying, name))
  }, names(types), types)
  coded <- coded[lengths(coded) > 0]
  list(
    covariates = list2DF(lapply(coded, `[[`, "values"), length(rows$keys)),
    coding = lapply(coded, `[[`, "coding")
  )
}
