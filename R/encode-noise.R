# Where the default method's prior puts each outcome's noise variance.
#
# That prior is narrow, and at one it suits outcomes of which much is noise. A precise measurement,
# such as height, would be made too noisy and its associations too weak. Its correlation with
# another answer, or with its own last one, bounds its share of noise, and so lowers the prior.

# The share of a latent column's variance that is noise under the priors, and the least multiple.
usual_noise_share <- 0.15
least_noise <- 0.02

# `people` is the record of a panel, in which each person's interviews are in order of time.
typical_noise <- function(outcomes, people, least_pairs = 20L) {
  types <- vapply(outcomes, `[[`, "", "type")
  answers <- asplit(matrix(people$answers, nrow = length(types)), 1L)
  scores <- lapply(answers, function(x) stats::qnorm(rank(x, "keep") / (sum(!is.na(x)) + 1)))
  explained <- function(x, y) {
    known <- !is.na(x) & !is.na(y)
    varies <- sum(known) >= least_pairs && stats::var(x[known]) * stats::var(y[known]) > 0
    if (varies) stats::cor(x[known], y[known])^2 else 0
  }
  noise <- rep(1, length(types))
  for (k in which(types == "continuous")) {
    last <- replace(c(NA, utils::head(scores[[k]], -1L)), !duplicated(people$person), NA)
    others <- c(list(last), scores[setdiff(which(types != "nominal"), k)])
    share <- 1 - max(vapply(others, explained, 0, y = scores[[k]]))
    noise[k] <- signif(min(max(share / usual_noise_share, least_noise), 1), 2L)
  }
  noise
}
