# Seeds: a given seed leaves R's random stream alone, and without one `set.seed()` governs.

resolve_seed <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 1L))
  }
  if (!is_whole_number(seed)) {
    abort_input(
      c(
        "{.arg seed} must be one whole number or {.code NULL}, not {describe_value(seed)}.",
        i = "Its size can be at most {(.Machine$integer.max)}."
      ),
      class = "mixedsurvey_error_argument"
    )
  }
  as.integer(seed)
}

# The generator's kinds are fixed, so that a seed means the same under any `RNGkind()`.
with_seed <- function(seed, code) {
  if (is.null(seed)) {
    return(code)
  }
  seed <- resolve_seed(seed)
  keep_random_stream({
    set.seed(seed, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
    code
  })
}

keep_random_stream <- function(code) {
  global <- globalenv()
  stream <- global[[".Random.seed"]]
  kinds <- RNGkind()
  on.exit({
    if (is.null(stream)) {
      # Restoring the "Rounding" sampler repeats a warning that the user has already had.
      suppressWarnings(RNGkind(kinds[1], kinds[2], kinds[3]))
      rm(".Random.seed", envir = global)
    } else {
      global[[".Random.seed"]] <- stream
    }
  })
  code
}
