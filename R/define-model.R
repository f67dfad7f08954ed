# The model's moments of quantities that have a defined variable.
#
# The core knows an outcome whole, or as the indicator of one bin. A defined variable is a set of
# bins, so its share is the sum of theirs, and its tables are the outcome's with rows merged.

#' Which bins of its outcome a definition holds in
#'
#' @param axis From column_axis(), whose cuts are among the bins' edges.
#' @return 1 or 0 for each bin. `NA` if the bins are too few to tell its answers apart, as for
#'   `~ income %% 2 == 0`.
#' @noRd
defined_bins <- function(panel, definition, axis, bins) {
  holds <- function(x) definition_values(definition, x)
  by_class <- holds(axis$points)
  answers <- observed_values(panel$answers[, definition$outcome])
  if (any(by_class[axis_classes(axis, answers)] != holds(answers))) by_class[] <- NA
  by_class[bin_classes(axis, bins)]
}

# As model_moments(), for a question in which every quantity has a defined variable.
defined_moments <- function(fit, question, seed, cores, draws = NULL, points = NULL) {
  wanted <- every_chain(fit, draws)
  shape <- c(quantity_count(question), nrow(question$groups), length(question$times))
  check_request_size(nrow(wanted) * length(question$moments) * prod(shape), "draws")
  request <- encode_question(fit, question, seed, points)
  ask <- function(record, kind, reduce) ask_draws(fit, record, kind, wanted, cores, reduce = reduce)
  values <- if (length(question$variables) == 1) {
    defined_shares(request, ask)
  } else {
    ask(request$record, "tables", function(tables) defined_pairs(question, request, tables))
  }
  dim(values) <- c(length(question$moments), shape, nrow(wanted))
  lapply(stats::setNames(seq_along(question$moments), question$moments), function(moment) {
    own <- aperm(values[moment, , , , , drop = FALSE], c(5, 1, 2, 4, 3))
    array(own, c(nrow(wanted) / length(fit$chains), length(fit$chains), shape[c(1, 3, 2)]))
  })
}

# A column for each draw: quantities, within groups, within times.
defined_shares <- function(request, ask) {
  # A variable that the bins cannot tell takes the first of them, to be multiplied by NA.
  bins <- lapply(request$values[[1]], function(holds) if (anyNA(holds)) 1L else which(holds == 1))
  quantity <- rep(seq_along(bins), lengths(bins))
  known <- unlist(Map(`[`, request$values[[1]], bins))
  record <- request$record
  repeated <- c("variable_items.0", "quantity_domains")
  record[repeated] <- lapply(record[repeated], `[`, quantity)
  record[["variable_bins.0"]] <- unlist(bins) - 1
  ask(record, "means", function(shares) {
    matrix(rowsum(known * matrix(shares, length(quantity)), quantity), ncol = ncol(shares))
  })
}

# From the core's `tables` to a column for each draw: moments, within quantities, within groups,
# within times. Strata count by their shares, as in the core.
defined_pairs <- function(question, request, tables) {
  draws <- ncol(tables)
  strata <- nrow(question$strata)
  tables <- matrix(pmax(tables, 0), sum(request$sizes))
  quantity <- rep(seq_along(request$sizes), request$sizes)
  pooled <- lapply(seq_along(request$sizes), function(k) {
    own <- tables[quantity == k, , drop = FALSE]
    share <- colSums(own)
    share[share < 1e-14] <- 0
    moments <- merged_moments(question, request, k, own / rep(share, each = nrow(own)))
    total <- function(x) colSums(matrix(ifelse(share > 0, share * x, 0), strata))
    do.call(rbind, lapply(moments[question$moments], function(x) total(x) / total(1)))
  })
  matrix(do.call(rbind, pooled), ncol = draws)
}

# The k-th quantity's moments, from tables of its outcomes' bins, which are the columns of `tables`.
merged_moments <- function(question, request, k, tables) {
  values <- lapply(request$values, `[[`, k)
  if (anyNA(unlist(values))) {
    return(lapply(stats::setNames(nm = core_moments), function(name) NA_real_))
  }
  defined <- vapply(question$variables, function(side) !is.null(side$definition[[k]]), NA)
  first <- which(defined)[1]
  other <- 3L - first
  # Each entry's bin on both sides. The second side changes fastest.
  bin <- rev(expand.grid(lapply(rev(values), seq_along)))
  in_set <- values[[first]][bin[[first]]]
  line <- if (defined[other]) values[[other]][bin[[other]]] else bin[[other]]
  bins <- request$bins[[other]][[k]]
  if (defined[other] || !is.na(question$variables[[other]]$level[k])) {
    bins <- list(ties = 1, triples = 1)
  }
  moments <- binary_moments(rowsum(tables * in_set, line), rowsum(tables, line), bins)
  if (first == 2) names(moments) <- chartr("12", "21", names(moments))
  moments
}

#' The moments of a binary variable with an ordered one, as `population/moments.rs` defines them
#'
#' @param ones,mass Matrices [bin of the ordered variable, table]: the shares in which the binary
#'   one is 1, and in which it is either.
#' @param bins Their chances of `ties` and of `triples`.
#' @noRd
binary_moments <- function(ones, mass, bins) {
  count <- nrow(mass)
  zeros <- mass - ones
  ranks <- sign(outer(seq_len(count), seq_len(count), "-")) %*% mass / 2
  # Within a bin, the two move together as they do between that bin and its neighbours.
  adjacent <- function(upper, lower) upper[-1, , drop = FALSE] * lower[-count, , drop = FALSE]
  around <- function(x) rbind(0, x) + rbind(x, 0)
  slope <- around(adjacent(ones, zeros) - adjacent(zeros, ones)) /
    (around(adjacent(mass, mass)) + .Machine$double.xmin)
  within <- function(alike) colSums((1 - alike) * mass^2 * slope)
  beyond_rounding <- function(share) ifelse(share < 1e-12, 0, share)
  bounded <- function(x, most) pmin(pmax(x, -most), most)

  between <- colSums(ones * ranks)
  spread <- beyond_rounding(2 * colSums(ones) * colSums(zeros))
  untied <- beyond_rounding(spread - 2 * colSums(bins$ties * ones * zeros))
  square <- beyond_rounding(1 - colSums(bins$triples * mass^3)) / 12
  list(
    excess = bounded(4 * between + within(bins$ties) / 3, untied), untied = untied,
    untied_1 = spread, untied_2 = beyond_rounding(1 - colSums(bins$ties * mass^2)),
    rank_product = bounded(between / 2 + within(bins$triples) / 24, sqrt(spread / 8 * square)),
    rank_square_1 = spread / 8, rank_square_2 = square
  )
}
