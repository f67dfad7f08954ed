# A result in which no row is extrapolation.
observed_result <- function(..., times = 20:22) {
  x <- literal_result(..., times = times)
  x$n <- 5
  x
}

# The typed survey as it would come from a Stata file, with five regions.
labelled_survey <- function() {
  data <- typed_survey()
  label <- function(x, label, ...) structure(x, label = label, labels = c(...))
  data$region <- label(as.integer(sub("p", "", data$id)) %% 5, "Region",
                       East = 0, North = 1, South = 2, West = 3, Islands = 4)
  data$sex <- label(match(data$sex, c("f", "m")), "Sex", Women = 1, Men = 2)
  data$works <- label(2 - data$works, "In work", Yes = 1, No = 2)
  data$wage <- label(data$wage, "Hourly wage")
  data$age <- label(data$age, "Age in years")
  data
}

labelled_direct <- function(..., outcomes = c(works = "binary", wage = "continuous")) {
  suppressMessages(
    direct_associations(labelled_survey(), outcomes, "id", "age", c("sex", "region"), ...)
  )
}

# Every piece of text in a drawn figure, on one line each.
drawn_text <- function(plot) {
  withr::local_pdf(NULL)
  gather <- function(grob) {
    c(if (inherits(grob, "text")) as.character(grob$label),
      unlist(lapply(c(grob[["grobs"]], grob[["children"]]), gather)))
  }
  unique(squish(gather(ggplot2::ggplotGrob(plot))))
}

expect_drawn <- function(plot, ...) {
  expect_identical(setdiff(c(...), drawn_text(plot)), character())
}

# The typed survey, smoothed without a model.
plain_fit <- local({
  fit <- NULL
  function() {
    fit <<- fit %||% suppressMessages(fit_mixed_survey(
      typed_survey(300), c(works = "binary", wage = "continuous", health = "ordinal"), "id", "age",
      "sex", method = "smooth", seed = 1
    ))
  }
})
