# The rows of a question's result: quantities, within times, within groups.

# Keys that name a quantity.
quantity_columns <- c("var1", "var2", "variable", "prob", "term")

quantity_count <- function(question) {
  nrow(question$variables[[1]])
}

cell_count <- function(question) {
  length(question$times) * nrow(question$groups)
}

at_times <- function(question, times) {
  question$times <- times
  question
}

# The same question about some of its quantities.
at_quantities <- function(question, kept) {
  question$variables <- lapply(question$variables, variable_rows, kept)
  question$scale <- question$scale[kept]
  question$undefined <- question$undefined[kept, , drop = FALSE]
  question
}

# A data frame with each row's `quantity`, `time` and `group`, as indices.
row_indices <- function(question) {
  expand.grid(
    quantity = seq_len(quantity_count(question)), time = seq_along(question$times),
    group = seq_len(nrow(question$groups)), KEEP.OUT.ATTRS = FALSE
  )
}

quantity_keys <- function(question) {
  names <- lapply(question$variables, `[[`, "variable")
  kind <- if (is.null(question$formula)) "variable" else "term"
  names(names) <- if (length(names) == 1) kind else c("var1", "var2")
  c(names, Filter(Negate(is.null), list(prob = question$variables[[1]][["prob"]])))
}

question_keys <- function(panel, question) {
  index <- row_indices(question)
  list2DF(c(
    lapply(group_labels(panel, question$groups, question$define), `[`, index$group),
    list(time = restore_time(panel, question$times)[index$time]),
    lapply(quantity_keys(question), `[`, index$quantity)
  ))
}

# A value for each row, from a matrix [quantity, group].
by_row <- function(question, values) {
  c(values[, rep(seq_len(ncol(values)), each = length(question$times)), drop = FALSE])
}

# The same from one for each time.
by_time <- function(question, values) {
  rep(rep(values, each = quantity_count(question)), nrow(question$groups))
}

# The same from a list with one element for each quantity, whose `name` runs over its cells.
by_quantity <- function(parts, name) {
  c(do.call(rbind, lapply(parts, `[[`, name)))
}

# The design's degrees of freedom in each group.
group_df <- function(panel, question) {
  sample <- question$sample
  people <- split(panel$person[sample$now], factor(sample$group, seq_len(nrow(question$groups))))
  vapply(unname(people), function(own) as.double(design_df(panel, unique(own))), 0)
}

row_df <- function(question, df) {
  rep(df, each = quantity_count(question) * length(question$times))
}

# The columns that say who is in a group or stratum.
defining_columns <- function(question) {
  columns <- c(names(question$groups), names(question$strata), question$condition$columns)
  source_columns(question$define, columns)
}

# The columns that a quantity needs at the time of its row (`now`), and a lag earlier (`then`).
quantity_sources <- function(panel, question, k) {
  sides <- question$sources %||% lapply(rev(question$variables), function(side) {
    side$definition[[k]]$columns %||% names(panel$outcomes)[side$outcome[k]]
  })
  list(now = sides[[1]], then = c(defining_columns(question), unlist(sides[-1])))
}

# A quantity's variables, each with the interviews of `sample` at which it is taken.
quantity_sides <- function(question, k, sample = question$sample) {
  interviews <- utils::tail(list(sample$then, sample$now), length(question$variables))
  Map(function(side, interviews) {
    list(variable = lapply(side, `[`, k), interviews = interviews)
  }, question$variables, interviews)
}
