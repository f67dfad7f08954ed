# Choosing and matching values and rows.

observed_values <- function(x) {
  sort(unique(x))
}

spread_evenly <- function(x, most) {
  if (length(x) <= most) x else x[round(seq(1, length(x), length.out = most))]
}

# The sorted distinct rows of a table. A table with no columns has one.
distinct_rows <- function(table) {
  if (ncol(table) == 0) {
    return(data.frame(row.names = 1L))
  }
  table <- table[match_rows(table, table) == seq_len(nrow(table)), , drop = FALSE]
  table <- table[do.call(order, unname(as.list(table))), , drop = FALSE]
  rownames(table) <- NULL
  table
}

# For each row of `x`, the first row of `table` that agrees with it on all of `table`'s columns.
match_rows <- function(x, table) {
  found <- rep(1L, nrow(x))
  own <- rep(1L, nrow(table))
  for (name in names(table)) {
    key <- function(rows, so_far) {
      so_far + as.double(nrow(table)) * match(rows[[name]], table[[name]])
    }
    keys <- key(table, own)
    found <- match(key(x, found), keys)
    own <- match(keys, keys)
  }
  found
}

# The first of `keys` that each element has in `table`, or else `otherwise`.
look_up <- function(table, keys, otherwise) {
  for (key in rev(keys)) {
    found <- match(key, names(table))
    otherwise[!is.na(found)] <- table[found[!is.na(found)]]
  }
  otherwise
}

# The index of the nearest of some sorted values.
nearest_index <- function(x, values) {
  findInterval(x, values[-length(values)] + diff(values) / 2) + 1L
}

dense_rank <- function(x) {
  match(x, observed_values(x))
}

sum_by <- function(values, index, size) {
  sums <- numeric(size)
  sums[unique(index)] <- rowsum(as.double(values), index, reorder = FALSE)
  sums
}

# For each element, the first with the same values of both `group` (itself such an index) and `x`.
first_alike <- function(group, x) {
  x <- as.vector(unclass(x))
  key <- group + as.double(length(x)) * match(x, x)
  match(key, key)
}

# Runs of successive `count`s within each `owner`, which hold at least `least` where they can.
merged_runs <- function(count, owner, least) {
  rest <- stats::ave(count, owner, FUN = function(own) rev(cumsum(rev(own))))
  starts <- !duplicated(owner)
  filled <- 0
  for (k in seq_along(count)) {
    starts[k] <- starts[k] || min(filled, rest[k]) >= least
    filled <- count[k] + filled * !starts[k]
  }
  cumsum(starts)
}

# A function that computes its value once for the same names.
remembered <- function(compute) {
  values <- new.env()
  function(names) {
    key <- rlang::hash(names)
    if (is.null(values[[key]])) assign(key, compute(names), values)
    values[[key]]
  }
}
