# A formula's variables as functions of inputs, which can be set to other values.
#
# An input is a column, or else the largest part of an expression that has no derivative by its
# columns, such as `factor(year)`, `drinks > 2` or `as.integer(health)`. What a call learns from the
# data, such as a mean or a polynomial's basis, is fixed first.

#' The `calls` of a frame's variables, and the `inputs` that they are in terms of
#'
#' Each input has a `label`, its `values` at the frame's observations, and `keys` that name the
#' columns and lags that it is made of.
#' @noRd
formula_inputs <- function(frame) {
  model <- frame$model
  scope <- model$scope
  state <- rlang::env(scope = scope, inputs = lapply(scope$leaves, function(leaf) {
    keys <- vapply(leaf$sources, function(source) paste(source$column, source$lag), "")
    list(
      label = leaf$label, values = take_rows(leaf$values, model$interviews[frame$used]),
      keys = if (length(keys) > 0) keys else leaf$label
    )
  }))
  calls <- lapply(model$variables, function(variable) {
    data <- leaf_values(scope, variable$call, model$interviews[variable$rows])
    reduce_call(variable$call, data, match(frame$used, variable$rows), state)
  })
  list(calls = calls, inputs = state$inputs[unique(unlist(lapply(calls, call_inputs, state)))])
}

call_inputs <- function(call, state) {
  intersect(all.vars(call), names(state$inputs))
}

# `data` has the leaves on which the call was evaluated, and `used` its rows in the frame.
reduce_call <- function(call, data, used, state) {
  if (!is.call(call) || !any(all.vars(call) %in% names(data))) {
    return(call)
  }
  values <- try_call(call, data, state$scope)
  if (is.null(values) || !is.atomic(values)) {
    return(call)
  }
  if (NROW(values) != nrow(data)) {
    return(values)
  }
  label <- leaf_text(call, state$scope)
  for (k in which(vapply(as.list(call), is.call, NA)[-1]) + 1L) {
    call[[k]] <- reduce_call(call[[k]], data, used, state)
  }
  call <- stats::makepredictcall(values, call)
  values <- take_rows(values, used)
  if (follows_inputs(call, values, state)) {
    return(call)
  }
  keys <- unique(unlist(lapply(state$inputs[call_inputs(call, state)], `[[`, "keys")))
  name <- paste("value of", label)
  state$inputs[[name]] <- list(label = label, values = values, keys = keys)
  as.symbol(name)
}

leaf_text <- function(call, scope) {
  labels <- lapply(call_leaves(call, scope), function(leaf) as.symbol(leaf$label))
  deparse1(do.call(substitute, list(call, labels)), backtick = FALSE)
}

# Whether a call gives its `values` from its inputs, and has a derivative by each that is a number.
# A number made of several categories, as `I(married * poor)` is, follows them too.
follows_inputs <- function(call, values, state) {
  inputs <- state$inputs[call_inputs(call, state)]
  data <- lapply(inputs, `[[`, "values")
  at <- function(data) as.double(try_call(call, data, state$scope))
  if (!is.numeric(values) || !isTRUE(all.equal(at(data), as.double(values))) || anyNA(data, TRUE)) {
    return(FALSE)
  }
  numbers <- names(Filter(is.numeric, data))
  has_slope <- function(name) {
    moved <- function(step) at(replace(data, name, list(data[[name]] + step)))
    step <- input_step(data[[name]])
    near <- moved(step) - moved(-step)
    far <- moved(2 * step) - moved(-2 * step)
    rounding <- 1e-6 * step * input_spread(values) / input_spread(data[[name]])
    isTRUE(mean(abs(far - 2 * near)) < 0.01 * mean(abs(far)) & mean(abs(near)) > rounding)
  }
  if (length(numbers) == 0) length(inputs) > 1 else all(vapply(numbers, has_slope, NA))
}

input_spread <- function(x) {
  size <- stats::sd(as.double(x))
  if (isTRUE(size > 0)) size else 1
}

# Half the step of a central difference. It keeps a positive number far from zero, for logarithms.
input_step <- function(x) {
  x <- as.double(x)
  max(min(1e-4 * input_spread(x), if (all(x > 0)) 1e-3 * min(x)), 1e-10 * input_spread(x))
}
