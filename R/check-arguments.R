# Checks of scalar arguments. Each returns its argument in the type that the package uses.

is_number <- function(x) {
  is.numeric(x) && length(x) == 1L && is.finite(x)
}

is_whole_number <- function(x) {
  is_number(x) && x == round(x) && abs(x) <= .Machine$integer.max
}

describe_value <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.atomic(x) && !is.object(x) && length(x) == 1L) {
    return(if (is.character(x)) encodeString(x, quote = "\"") else format(x))
  }
  paste0("an object of class <", class(x)[1], "> and length ", length(x))
}

abort_argument <- function(x, name, expected) {
  abort_input(
    "{.arg {name}} must be {expected}, not {describe_value(x)}.",
    class = "mixedsurvey_error_argument"
  )
}

check_count <- function(x, name, min = 1L) {
  if (is_number(x) && x > .Machine$integer.max) {
    abort_argument(x, name, paste("at most", .Machine$integer.max))
  }
  if (!is_whole_number(x) || x < min) {
    abort_argument(x, name, paste("one whole number of at least", min))
  }
  invisible(as.integer(x))
}

check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort_argument(level, "level", "one number between 0 and 1, such as 0.95")
  }
  invisible(as.double(level))
}

check_flag <- function(x, name) {
  if (!rlang::is_bool(x)) {
    abort_argument(x, name, "TRUE or FALSE")
  }
  invisible(x)
}

check_path <- function(x, name) {
  if (!rlang::is_string(x) || !nzchar(x)) {
    abort_argument(x, name, "one file path")
  }
  invisible(path.expand(as.character(x)))
}

# As in `match.arg()`, the whole vector of choices stands for the first.
check_choice <- function(x, name, choices) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  if (!rlang::is_string(x, choices)) {
    abort_argument(x, name, paste("one of", toString(encodeString(choices, quote = "\""))))
  }
  x
}

# Misspelt arguments land in `...`, where they would be ignored. They are not evaluated.
check_no_dots <- function(...) {
  count <- ...length()
  if (count == 0L) {
    return(invisible())
  }
  unknown <- ...names() %||% rep("", count)
  unknown[is.na(unknown) | !nzchar(unknown)] <- "(unnamed)"
  abort_input(
    c(
      "Unknown {cli::qty(count)}argument{?s}: {.arg {unknown}}.",
      i = "Check the spelling against the function's help page."
    ),
    class = "mixedsurvey_error_argument"
  )
}

resolve_cores <- function(cores) {
  if (is.null(cores)) {
    return(check_count(getOption("mc.cores", 2L), "options(mc.cores)"))
  }
  check_count(cores, "cores")
}

# The names in `a + b`, `a * b` or `a:b`. Any other term is NA, and `1` is no name at all.
formula_terms <- function(expression) {
  if (rlang::is_call(expression, c("+", "*", ":", "("))) {
    return(unlist(lapply(as.list(expression)[-1], formula_terms)))
  }
  if (identical(expression, 1)) {
    return(NULL)
  }
  if (is.symbol(expression)) as.character(expression) else NA_character_
}
