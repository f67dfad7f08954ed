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

# Copies of the result `x` under a further key, each shifted by a tenth of that key's value.
with_key <- function(x, name, values, after, ...) {
  row <- rep(seq_len(nrow(x)), length(values))
  key <- stats::setNames(list(rep(values, each = nrow(x))), name)
  keys <- plain_table(x)[row, names(attr(x, "stored")$keys)]
  numbers <- plain_table(x)[row, setdiff(names(x), names(keys))]
  numbers[telling_columns] <- numbers[telling_columns] + key[[1]] / 10
  numbers$thin_data <- FALSE
  about <- c(attr(x, "about"), list(...))
  new_table(list2DF(append(keys, key, after)), numbers, about, class(x)[1:2])
}

with_odds <- function(x) {
  with_key(x, "odds", c(1, 2, 4), 0, sensitivity = list(outcome = "works"))
}
