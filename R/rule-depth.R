# R parses `a | b | c` as `(a | b) | c`, so a long condition is as deep as it is long, and would
# overflow the stack of any function that walks it. Long chains are therefore regrouped in halves.

rule_sizes <- list(chain = 16L, depth = 80L)

#' An expression of the same meaning in which no chain of `|`, `&`, `*`, or `+` and `-`, is long
#' @noRd
shallow_rule <- function(part, depth = 0L) {
  if (rlang::is_quosure(part)) {
    return(rlang::quo_set_expr(part, shallow_rule(rlang::quo_get_expr(part), depth)))
  }
  if (!is.call(part) || rlang::is_call(part, "function")) return(part)
  if (depth > rule_sizes$depth) {
    abort_input(c(
      "A condition can be nested at most {rule_sizes$depth} deep.",
      i = "List alternatives with {.code %in%}, or compute the condition as a column."
    ), "mixedsurvey_error_argument")
  }
  part <- regrouped_chain(part)
  for (k in seq_along(part)[-1]) {
    if (is.call(part[[k]])) part[[k]] <- shallow_rule(part[[k]], depth + 1L)
  }
  part
}

regrouped_chain <- function(part) {
  operators <- Find(function(names) rlang::is_call(part, names), list("|", "&", "*", c("+", "-")))
  terms <- list()
  subtracted <- logical()
  first <- part
  while (!is.null(operators) && rlang::is_call(first, operators, n = 2)) {
    terms <- c(list(first[[3]]), terms)
    subtracted <- c(rlang::is_call(first, "-"), subtracted)
    first <- first[[2]]
  }
  if (length(terms) < rule_sizes$chain) return(part)
  joined <- function(terms) {
    if (length(terms) == 1) return(terms[[1]])
    half <- seq_len(length(terms) %/% 2)
    call(operators[1], joined(terms[half]), joined(terms[-half]))
  }
  kept <- joined(c(list(first), terms[!subtracted]))
  if (any(subtracted)) call("-", kept, joined(terms[subtracted])) else kept
}
