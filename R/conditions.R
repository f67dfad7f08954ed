#' Signal the package's classed conditions
#'
#' `message` is a cli template. Users' names and labels must enter it only by interpolation,
#' so that braces and percent signs in them are printed and never evaluated.
#'
#' @param message A cli template; a named character vector gives bullets.
#' @param class Classes to put before the package's own.
#' @param .envir Where the template's expressions are evaluated.
#' @param ... Fields of the condition, such as `parent`.
#' @noRd
abort_input <- function(message, class = NULL, .envir = parent.frame(), ...) {
  cli::cli_abort(message, class = c(class, "mixedsurvey_error"), ..., call = NULL, .envir = .envir)
}

warn_input <- function(message, class = NULL, .envir = parent.frame(), ...) {
  cli::cli_warn(message, class = c(class, "mixedsurvey_warning"), ..., .envir = .envir)
}

inform_input <- function(message, class = NULL, .envir = parent.frame(), ...) {
  cli::cli_inform(message, class = c(class, "mixedsurvey_message"), ..., .envir = .envir)
}

abort_contrast <- function(message, .envir = parent.frame()) {
  abort_input(message, "mixedsurvey_error_contrast", .envir = .envir)
}

# The core returns its failures as values.
from_core <- function(result) {
  if (!is.null(result$error)) {
    abort_input(c(
      "The computation stopped: {result$error}.",
      i = "A saved fit or checkpoint may be damaged. Otherwise look for extreme values or units in
           the data, and please report it."
    ), "mixedsurvey_error_core")
  }
  result$value
}
