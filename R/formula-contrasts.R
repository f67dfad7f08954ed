# The comparisons behind average effects on the response's own scale.

#' A frame's effects, by variable and not by column
#'
#' A level is compared with its factor's reference, and 1 with 0 in a number that has only those
#' values. Any other number has its derivative, through all the terms that it is in. Functions of
#' time alone have no effect, since the intercept's curve holds part of theirs.
#'
#' @param frame From formula_frame() or split_within().
#' @return `terms` is like the frame's, with a row for each effect and a list of the `columns` of
#'   `x` that it moves. It is `constant` if it is one constant coefficient of a linear regression.
#'   `contrast(k)` gives the matrices `high` and `low`, their `high_offset` and `low_offset`, and
#'   the `step`: the k-th effect is the difference of the two mean predictions, over the step.
#' @noRd
formula_contrasts <- function(frame) {
  model <- frame$model
  found <- formula_inputs(frame)
  effects <- do.call(c, lapply(effect_inputs(found, model), input_effects, found, model))
  if (length(effects) == 0) {
    abort_formula(c(
      "{.arg formula} has no variable whose effect could be averaged.",
      i = "For the response's own mean, use {.fn marginals}."
    ))
  }
  halves <- vapply(effects, function(effect) effect$within && !is.null(model$split), NA)
  source <- rep(seq_along(effects), 1L + halves)
  role <- ifelse(halves[source], ifelse(duplicated(source), "between", "within"), NA_character_)
  terms <- with_roles(effects_table(effects), source, role)
  terms$columns <- Map(function(effect, role) {
    which(frame$terms$factor %in% effect$terms & (is.na(role) | frame$terms$role %in% c(NA, role)))
  }, effects[source], role)
  terms$constant <- frame$family$name == "gaussian" & vapply(effects, `[[`, NA, "plain")[source] &
    vapply(terms$columns, function(own) all(frame$terms$constant[own]), NA)
  list(terms = terms, contrast = function(k) {
    effect <- effects[[source[k]]]
    sides <- lapply(effect[c("high", "low")], function(set) matrix_at(set(), found, model))
    step <- effect$step
    if (!is.na(role[k])) {
      return(role_contrast(frame, sides, step, role[k]))
    }
    if (!is.null(model$split)) {
      for (side in 1:2) sides[[side]]$x <- split_columns(sides[[side]]$x, model$split)
    }
    contrast_of(sides, step)
  })
}

contrast_of <- function(sides, step) {
  list(
    high = sides$high$x, low = sides$low$x, high_offset = sides$high$offset,
    low_offset = sides$low$offset, step = step
  )
}

# One part of a split variable is a number, which moves its own columns as the whole would.
role_contrast <- function(frame, sides, step, role) {
  split <- frame$model$split
  small <- if (step == 1) 1e-4 else 1
  move <- small / 2 * (sides$high$x - sides$low$x)[, split$source, drop = FALSE]
  move[, !split$role %in% c(NA, role)] <- 0
  shift <- small / 2 * (sides$high$offset - sides$low$offset)
  contrast_of(lapply(c(high = 1, low = -1), function(sign) {
    list(x = frame$x + sign * move, offset = frame$offset + sign * shift)
  }), small * step)
}

# The model matrix with some inputs at the values `set`.
matrix_at <- function(set, found, model) {
  data <- replace(lapply(found$inputs, `[[`, "values"), names(set), set)
  values <- model$values
  for (k in which(vapply(found$calls, function(call) any(all.vars(call) %in% names(set)), NA))) {
    new <- evaluate_call(found$calls[[k]], data, model$scope, names(values)[k])
    if (is.factor(values[[k]])) {
      new <- match(as.character(new), levels(values[[k]]))
      attributes(new) <- attributes(values[[k]])
    }
    values[[k]] <- new
  }
  model_matrix(model, values)
}

# For each call, the name of the input that it is, or NA.
bare_inputs <- function(calls) {
  vapply(calls, function(call) if (is.symbol(call)) as.character(call) else NA_character_, "")
}

has_two_values <- function(x) {
  is.numeric(x) && !is.matrix(x) && setequal(x, 0:1)
}

# The inputs that are made of the same one column as a bare category, and so change with it.
followers <- function(name, found, model) {
  input <- found$inputs[[name]]
  is_bare <- name %in% names(model$scope$leaves) && name %in% bare_inputs(found$calls)
  if (!is_bare || !holds_levels(input$values) && !has_two_values(input$values)) {
    return(character())
  }
  setdiff(names(Filter(function(other) identical(other$keys, input$keys), found$inputs)), name)
}

# The names of the inputs that have effects. A condition inside a number, as in `x * (x > 2)`, has
# none beside that of its column.
effect_inputs <- function(found, model) {
  calls <- found$calls[rowSums(term_factors(model$terms)) > 0]
  names <- intersect(unlist(lapply(calls, all.vars)), names(found$inputs))
  keys <- lapply(found$inputs[names], `[[`, "keys")
  of_time <- vapply(keys, function(own) all(own == paste(model$scope$panel$time_name, 0)), NA)
  inner <- !names %in% c(bare_inputs(calls), names(model$scope$leaves)) &
    vapply(found$inputs[names], function(input) holds_levels(input$values), NA) &
    vapply(seq_along(names), function(k) all(keys[[k]] %in% unlist(keys[-k])), NA)
  names <- names[!of_time & !inner]
  for (name in names) if (name %in% names) names <- setdiff(names, followers(name, found, model))
  names
}

# Each effect of an input: its `level`; functions that give the inputs' `high` and `low` values; the
# `step`; the formula's `terms` that it moves; whether it is `within`; and whether it is `plain`,
# one term by itself.
input_effects <- function(name, found, model) {
  moved <- c(name, followers(name, found, model))
  variables <- vapply(found$calls, function(call) any(all.vars(call) %in% moved), NA)
  factors <- term_factors(model$terms) > 0
  terms <- which(colSums(factors[variables, , drop = FALSE]) > 0)
  own <- match(name, bare_inputs(found$calls))
  input <- found$inputs[[name]]
  about <- if (is.na(own)) {
    inner_variable(input$label, name, model$scope)
  } else {
    describe_variables(model$variables[own], model$scope)
  }
  x <- if (is.na(own) || !holds_levels(input$values)) input$values else model$values[[own]]
  shared <- list(
    about = about, input = name, terms = terms, within = any(model$within[terms] &
      colSums(factors[!variables, terms, drop = FALSE]) == 0),
    plain = !is.na(own) && sum(factors[, terms]) == 1 && sum(variables) == 1
  )
  effects <- if (holds_levels(x) || has_two_values(x)) {
    level_effects(x, lapply(found$inputs[moved], `[[`, "values"))
  } else {
    slope_effects(x, name)
  }
  lapply(effects, c, shared)
}

inner_variable <- function(label, name, scope) {
  leaf <- scope$leaves[[name]]
  if (is.null(leaf)) {
    return(data.frame(variable = label, column = NA_character_, lag = NA_real_))
  }
  expression <- if (label %in% scope$known) as.symbol(label) else str2lang(label)
  variable <- list(label = label, expression = expression, call = as.symbol(name))
  describe_variables(list(variable), scope)
}

# Everyone takes the `inputs` of one observation that has the level.
level_effects <- function(x, inputs) {
  named <- !is.numeric(x)
  if (!is.factor(x)) x <- factor(x)
  everyone_at <- function(level) {
    force(level)
    function() lapply(inputs, take_rows, rep(match(level, as.integer(x)), length(x)))
  }
  present <- observed_values(as.integer(x))
  if (length(present) < 2) {
    return(list())
  }
  reference <- c(intersect(which(rowSums(stats::contrasts(x) != 0) == 0), present), present)[1]
  lapply(setdiff(present, reference), function(level) {
    list(
      level = if (named) paste0(levels(x)[level]) else NA_character_, step = 1,
      high = everyone_at(level), low = everyone_at(reference)
    )
  })
}

slope_effects <- function(x, name) {
  lapply(seq_len(NCOL(x)), function(k) {
    step <- input_step(as.matrix(unclass(x))[, k])
    moved <- function(step) {
      steps <- step * (seq_len(NCOL(x)) == k)
      function() stats::setNames(list(x + rep(steps, each = NROW(x))), name)
    }
    list(level = variable_levels(x, 1)[k], step = 2 * step, high = moved(step), low = moved(-step))
  })
}

effects_table <- function(effects) {
  parts <- lapply(effects, function(effect) term_parts(effect$about, effect$level))
  names <- vapply(parts, function(own) paste0(own$variable, stats::na.omit(own$level)), "")
  inputs <- vapply(effects, `[[`, "", "input")
  terms_table(names, parts, logical(length(names)), match(inputs, unique(inputs)))
}
