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
