# An unbalanced panel with a column of each kind, its rows shuffled. `wave`, `year` and `born` are
# not declared.
formula_survey <- function(n = 300, seed = 1) {
  with_seed(seed, {
    people <- data.frame(
      id = seq_len(n), psu = sample(40, n, TRUE), weight = stats::rlnorm(n, sdlog = 0.3),
      sex = sample(c("f", "m"), n, TRUE), born = sample(1980:1983, n, TRUE),
      region = factor(sample(c("east", "north", "south"), n, TRUE)), trait = stats::rnorm(n)
    )
    data <- merge(people, data.frame(time = 20:24))
    rows <- nrow(data)
    latent <- function() data$trait + 0.2 * (data$time - 22) + stats::rnorm(rows)
    data$year <- data$born + data$time
    data$poor <- as.integer(latent() > 0.3)
    data$married <- latent() > 0
    data$drinks <- stats::rpois(rows, exp(0.4 + 0.3 * latent()))
    data$health <- findInterval(latent(), -1:1) + 1
    data$income <- exp(3 + 0.2 * latent() - 0.2 * data$poor + 0.05 * data$drinks)
    data[sample(rows, 0.9 * rows), ]
  })
}

formula_types <- c(
  poor = "binary", married = "binary", drinks = "count", health = "ordinal", income = "continuous"
)

formula_panel <- function(data = formula_survey(), outcomes = formula_types,
                          covariates = c("sex", "region"), ...) {
  suppressMessages(build_panel(data, outcomes, "id", "time", covariates, weights = "weight", ...))
}

# The frame of all of a panel's interviews.
frame_of <- function(panel, formula, ..., define = list()) {
  all <- seq_along(panel$time)
  formula_frame(panel, formula, all, all, read_definitions(panel, define), ...)
}

# The frame must have the response and the matrix that lm() finds in `data` for `peer`.
expect_lm_frame <- function(panel, formula, data = panel$data, peer = formula, names = TRUE, ...) {
  frame <- frame_of(panel, formula, ...)
  values <- stats::model.frame(peer, data, drop.unused.levels = TRUE)
  x <- stats::model.matrix(peer, values)
  rows <- match(rownames(data)[panel$row[frame$used]], rownames(x))
  expect_equal(sort(rows), seq_len(nrow(x)))
  expect_equal(frame$x, x[rows, , drop = FALSE], ignore_attr = TRUE)
  expect_equal(frame$y, as.double(stats::model.response(values))[rows])
  if (names) expect_equal(frame$terms$term, colnames(x))
  invisible(frame)
}

# Each row's value of `x`, `k` years earlier.
earlier <- function(data, x, k = 1) {
  x[match(paste(data$id, data$time - k), paste(data$id, data$time))]
}

split_frame <- function(panel, formula, within, ..., cell = panel$time) {
  frame <- frame_of(panel, formula, within = within, ...)
  person <- panel$person[frame$used]
  split_within(frame, person, cell[frame$used], panel$weights[person])
}
