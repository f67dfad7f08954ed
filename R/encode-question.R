# From a question to the request that the core reads.

# The moments of pairs, in the order of the core's `Moment::ALL`.
core_moments <- c(
  "excess", "untied", "untied_1", "untied_2", "rank_product", "rank_square_1", "rank_square_2"
)

#' Encode a question about the population
#'
#' @param points For each group, or NULL for default_points().
#' @return The core's `record`; for each side of the quantities, their categories' mean `values`
#'   and their items' `bins`; and the `sizes` of their tables. The core is asked about the whole
#'   outcome of a defined variable, whose `values` say which bins it holds in.
#' @noRd
encode_question <- function(fit, question, seed, points) {
  panel <- fit$panel
  space <- question_space(fit, question)
  regions <- space_regions(space, points)
  domains <- question_domains(space)
  boxes <- lapply(domains$outcomes, function(own) space_boxes(space, regions, own$now, own$then))
  if (space$standardised) {
    boxes <- c(boxes, list(space_boxes(space, regions, NULL, NULL, everyone = TRUE)))
  }
  earlier <- utils::tail(c(question$lag > 0, FALSE), length(question$variables))
  sides <- Map(function(side, earlier) {
    list(item = item_numbers(panel, side$outcome, earlier), level = side$level)
  }, question$variables, earlier)
  items <- sort(unique(c(unlist(lapply(sides, `[[`, "item")), restricted_items(boxes))))
  outcomes <- item_outcomes(panel, items)
  bins <- lapply(unique(outcomes), function(k) {
    cuts <- space$axes[[names(panel$outcomes)[k]]]$cuts
    outcome_bins(fit, k, question_purpose(question), cuts)
  })[match(outcomes, unique(outcomes))]
  side_bins <- lapply(sides, function(side) bins[match(side$item, items)])
  values <- Map(function(side, bins) {
    Map(category_values, bins, side$level, side$definition, MoreArgs = list(space = space))
  }, question$variables, side_bins)
  sizes <- Reduce(`*`, lapply(values, lengths))
  check_request_size(prod(sum(sizes), nrow(question$strata), cell_count(question)), "tables")
  times <- function(lag) encode_time(fit$model$coding$time, question$times - lag)
  record <- c(
    list(
      seed = core_seed(seed), times = times(0), earlier_times = times(question$lag),
      moments = match(setdiff(question$moments, "mean"), core_moments) - 1,
      groups = nrow(question$groups), strata = nrow(question$strata), domains = length(boxes),
      quantity_domains = domains$of_quantity - 1
    ),
    variable_record(fit, items, bins, sides),
    region_record(fit, space, regions),
    box_record(space, boxes, items, bins)
  )
  list(record = record, values = values, bins = side_bins, sizes = sizes)
}

category_values <- function(bins, level, definition, space) {
  if (!is.null(definition)) {
    return(defined_bins(space$panel, definition, space$axes[[definition$columns]], bins))
  }
  if (is.na(level)) bins$means else c(0, 1)
}

# Quantities whose variables apply to the same people share a domain. Gives each quantity's, and
# for each domain some `outcomes` whose rules define it, at the row's time and at the earlier one.
question_domains <- function(space) {
  code <- lapply(space$rules, function(rule) if (!is.null(rule)) rlang::quo_get_expr(rule$rule))
  alike <- vapply(code, function(own) Position(function(other) identical(own, other), code), 0L)
  sides <- space$question$variables
  then <- alike[sides[[1]]$outcome]
  now <- alike[sides[[length(sides)]]$outcome]
  lagged_pair <- length(sides) == 2 && space$question$lag > 0
  key <- if (lagged_pair) paste(then, now) else paste(pmin(then, now), pmax(then, now))
  list(
    of_quantity = match(key, unique(key)),
    outcomes = lapply(which(!duplicated(key)), function(at) {
      list(now = now[at], then = if (length(sides) == 2) then[at])
    })
  )
}

#' Items with their bins, and the variables that are made of them
#'
#' @param sides For each side of the quantities, every variable's `item` and its `level`, which is
#'   NA for the whole item.
#' @noRd
variable_record <- function(fit, items, bins, sides) {
  outcomes <- item_outcomes(fit$panel, items)
  places <- stage_places(fit$model$coding$outcomes)[outcomes]
  own <- lapply(seq_along(items), function(at) {
    edges <- encode_edges(fit$model$coding$outcomes[[outcomes[at]]], bins[[at]]$edges)
    contents <- bins[[at]][c("means", "ties", "triples")]
    numbered(c(list(edges = edges, stages = length(places[[at]])), contents), at)
  })
  variables <- lapply(seq_along(sides), function(side) {
    item <- match(sides[[side]]$item, items)
    bin <- function(item, level) {
      if (is.na(level)) NA else match(level, round(bins[[item]]$means), nomatch = 0) - 1
    }
    indicated <- unlist(Map(bin, item, sides[[side]]$level))
    numbered(list(variable_items = item - 1, variable_bins = indicated), side)
  })
  c(
    list(
      item_outcomes = vapply(places, min, 0) - 1, item_earlier = items != outcomes,
      sides = length(sides)
    ),
    unlist(c(own, variables), recursive = FALSE)
  )
}
