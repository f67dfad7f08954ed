# A formula's response, and the family of its regression.

# `link` is a name for scale_link(), and `ratio` the measure of an exponentiated coefficient.
regression_families <- list(
  gaussian = list(
    link = "identity", title = "Linear", ratio = "exp_coefficient", limits = c(-Inf, Inf)
  ),
  binomial = list(link = "logit", title = "Logistic", ratio = "logistic_ratio", limits = 0:1),
  poisson = list(link = "log", title = "Log-linear", ratio = "rate_ratio", limits = c(0, Inf)),
  ordinal = list(
    link = "logit", title = "Proportional-odds", ratio = "logistic_ratio", limits = c(1, Inf)
  )
)

# As many as an ordinal outcome may have.
max_response_levels <- 101L

# The name of the `family` argument, or NULL for the response's usual one.
family_name <- function(family) {
  if (is.null(family)) {
    return(NULL)
  }
  if (is.function(family)) family <- tryCatch(family(), error = function(error) NULL)
  is_object <- inherits(family, "family")
  name <- if (is_object) family$family else family
  name <- if (rlang::is_string(name)) sub("^quasi", "", name) else ""
  link <- regression_families[[name]]$link
  if (is.null(link) || is_object && family$link != link) {
    abort_formula(c(
      "{.arg family} must be {.or {.val {names(regression_families)}}}, with its usual link.",
      i = "For risk ratios use {.code poisson}, and for risk differences {.code gaussian}."
    ))
  }
  name
}

# How a bare response is taken. A scale of numbers is those numbers in a family that needs some.
response_form <- function(panel, expression, family) {
  name <- bare_name(expression)
  coding <- if (!is.na(name)) panel$coding[[name]]
  is_scale <- identical(coding$type, "ordinal") && length(coding$levels) > 2
  as_numbers <- is_scale && !is.null(family) && family != "ordinal" &&
    is.numeric(.subset2(panel$data, name))
  if (as_numbers) "own" else "ranked"
}

#' The response `y`, its `family`, and for the ordinal one its `levels`
#'
#' @param type The type that the fit gave the response, if it is a column.
#' @noRd
formula_response <- function(values, label, family, type) {
  if (NCOL(values) > 1) abort_response(label)
  family <- family %||% if (is.ordered(values) && nlevels(values) > 2) "ordinal"
  if (identical(family, "ordinal")) {
    return(ordinal_response(values, label, type))
  }
  y <- response_numbers(values, label)
  list(y = y, family = response_family(family, y, label, type))
}

# Of two answers, the second counts as one.
response_numbers <- function(values, label) {
  if (is.character(values) || nlevels(values) > 2 && !is.ordered(values)) values <- factor(values)
  if (nlevels(values) == 2) values <- as.integer(values) - 1L
  if (!is.numeric(values) && !is.logical(values)) abort_response(label)
  check_finite_columns(values, label)
  as.double(values)
}

abort_response <- function(label) {
  abort_formula(c(
    "The response {.code {label}} must be one number, one of two answers, or with the ordinal family
     an ordered answer, for each interview.",
    i = "Split other answers in two with {.arg define}, or as in {.code I(x == \"a\")}."
  ))
}

ordinal_response <- function(values, label, type) {
  if (identical(type, "nominal")) {
    abort_formula(c(
      "The response {.code {label}} is nominal, and the ordinal family needs an order.",
      i = "Give it one, as in {.code ordered(x, levels = c(...))}."
    ))
  }
  if (is.numeric(values)) check_finite_columns(values, label)
  values <- factor(values)
  if (!nlevels(values) %in% 2:max_response_levels) {
    abort_formula(c(
      "The response {.code {label}} has {nlevels(values)} value{?s} among the interviews of this
       regression, and the ordinal family takes 2 to {max_response_levels}.",
      i = "Check {.arg subset}, or {.fn cut} a quantity into bands."
    ))
  }
  list(y = as.double(values), levels = levels(values), family = family_of("ordinal"))
}

family_of <- function(name) {
  c(list(name = name), regression_families[[name]])
}

response_family <- function(name, y, label, type) {
  is_binary <- all(y %in% 0:1)
  usual <- c(poisson = identical(type, "count"), binomial = is_binary, gaussian = TRUE)
  family <- family_of(name %||% names(which(usual))[1])
  if (any(y < family$limits[1] | y > family$limits[2])) {
    abort_formula(c(
      "The response {.code {label}} runs from {min(y)} to {max(y)}, which the {family$name} family
       cannot hold.",
      i = "Leave out {.arg family}, or make a binary response with {.arg define}."
    ))
  }
  if (family$name == "poisson" && is_binary) family$ratio <- "risk_ratio"
  family
}
