# Puts a request to the core, for some of a fit's stored draws.

# A matrix with a column for each wanted draw and chain. The core is called for a fraction of a
# second at a time, so that R can be interrupted. `reduce` turns each such batch of columns into the
# columns that are kept.
ask_draws <- function(fit, request, kind, wanted, cores, reduce = identity) {
  query <- from_core(rust_query_open(fit$model$record, as_record(request), kind))
  size <- length(fit$chains[[1]]$draws) / NROW(fit$chains[[1]]$monitor)
  bytes <- function(row) {
    last <- wanted$draw[row] * size
    fit$chains[[wanted$chain[row]]]$draws[(last - size + 1):last]
  }
  answers <- NULL
  done <- 0
  batch <- cores
  cli::cli_progress_bar("Summarising draws", total = nrow(wanted))
  while (done < nrow(wanted)) {
    rows <- (done + 1):min(done + batch, nrow(wanted))
    began <- Sys.time()
    answer <- rust_query_answer(query, unlist(lapply(rows, bytes)), done, as.double(cores))
    answer <- reduce(matrix(from_core(answer), ncol = length(rows)))
    if (is.null(answers)) answers <- matrix(0, nrow(answer), nrow(wanted))
    answers[, rows] <- answer
    done <- done + length(rows)
    cli::cli_progress_update(set = done)
    # R looks for an interrupt only every so many evaluations, but always when it sleeps.
    Sys.sleep(0)
    if (difftime(Sys.time(), began, units = "secs") < 0.2) {
      batch <- 2 * batch
    }
  }
  answers
}
