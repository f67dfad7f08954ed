# all() is true of nothing, so it passes on a column that is absent or a result that is empty.
expect_all <- function(object) {
  label <- rlang::as_label(substitute(object))
  held <- object %in% TRUE
  testthat::expect(
    is.logical(object) && length(held) > 0L && all(held),
    sprintf("`%s` holds for %d of %d values.", label, sum(held), length(held))
  )
  invisible(object)
}
