# How much work the integration over the population may take. The core's own constants are in
# the file population/effort.rs.

integration_effort <- list(
  # Points for each draw and time in a group of up to 1,000 people. With them, two seeds give
  # draws that differ by a fifth of a posterior SD or less. A mean needs fewer than a pair's table.
  points = c(pairs = 1536, means = 768),
  # Their power of a larger group's size. The error falls as points^(-0.7), which nearly keeps pace
  # with a posterior SD: that falls more slowly than people^(-1/2), as groups borrow from others.
  growth = 1 / 2,
  # The length of the Sobol sequence, beyond which more points gain only as random ones do.
  most_points = 65536,
  # The fewest points of a region. Fewer would bias the moments of pairs within it.
  region_points = 128,
  # Bins of an outcome with many values, when time explains none of its spread.
  bins = c(pairs = 16, means = 40),
  # Binning blurs only the untied pairs within a bin, which in 16 bins are a ninth of a continuous
  # outcome's. A heaped outcome blurs under half as many with fewer bins, and may take this few.
  fewest_bins = 10, blurred_pairs = 0.05
)

request_limits <- list(
  # The boxes that approximate one condition on several numeric columns, such as `a > b`.
  condition_boxes = 400L,
  # The combinations of cells, classes and times that conditions are evaluated on.
  combinations = 2e6,
  # The numbers that one question's draws may hold, and likewise its tables: 2 GB of them.
  numbers = 2.5e8
)

# Whether a question is about "pairs" or "means".
question_purpose <- function(question) {
  if (length(question$variables) == 1) "means" else "pairs"
}

# The points of groups that have these numbers of people in the model's sample.
default_points <- function(question, people) {
  effort <- integration_effort
  scale <- pmax((people / 1000)^effort$growth, 1)
  pmin(effort$points[[question_purpose(question)]] * scale, effort$most_points)
}

check_request_size <- function(numbers, what) {
  if (numbers > request_limits$numbers) {
    abort_too_large("its {what} would take {format(8e-9 * numbers, digits = 2)} GB")
  }
}

abort_too_large <- function(reason, .envir = parent.frame()) {
  abort_input(c(
    paste0("This request is too large: ", reason, "."),
    i = "Name fewer columns in {.arg by}, {.arg adjust} and {.arg subset}, or ask for fewer
         {.arg times} or {.arg pairs} at once."
  ), "mixedsurvey_error_too_large", .envir = .envir)
}
