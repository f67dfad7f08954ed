# A regression's observations, with their groups and weights.

#' The complete observations of a regression, within the question's groups and grid
#'
#' @return That of formula_frame(), with each observation's `group`; the `observations`, as
#'   question_sample() gives them; for each column, whether it is the `intercept` or `constant`; and
#'   the `outcomes` used, the response's last.
#' @noRd
regression_frame <- function(panel, question, formula, family, constant, response) {
  sample <- question$sample
  sample$cell <- time_bins(panel, question$grid)[sample$now] +
    length(question$grid) * (sample$group - 1L)
  sample <- lapply(sample, `[`, which(!is.na(sample$cell)))
  frame <- formula_frame(panel, formula, sample$then, sample$now, question$define, family, constant)
  if (frame$family$name == "ordinal") abort_response(deparse1(formula[[2]]))
  sample <- lapply(sample, `[`, frame$used)
  needs <- frame$needs[frame$needs$lag == 0, ]
  outcomes <- lapply(c(right = "right", left = "left"), function(side) {
    which(names(panel$outcomes) %in% needs$column[needs$side == side])
  })
  now <- sample$now
  earlier <- union(defining_outcomes(panel, question), outcomes$right)
  factor <- if (is.null(response)) 1 else response(sample$then, now, earlier, outcomes$left)
  c(frame, frame$terms[c("intercept", "constant")], list(
    group = sample$group, outcomes = unlist(outcomes, FALSE, FALSE),
    observations = list(
      weight = interview_weights(panel)[now] * factor, response = factor, cell = sample$cell,
      stratum = 1L, interview = now, person = panel$person[now]
    )
  ))
}
