# A small survey and short runs, for the tests of fitting itself.
run_survey <- function(n = 80) {
  with_seed(1, {
    id <- rep(seq_len(n), each = 3)
    trait <- stats::rnorm(n)[id]
    data.frame(
      id = id, age = rep(20:22, n), sex = c("f", "m")[id %% 2 + 1], weight = 1 + id %% 3,
      works = as.integer(trait + stats::rnorm(3 * n) > 0), wage = trait + stats::rnorm(3 * n)
    )
  })
}

run_arguments <- function(...) {
  arguments <- list(
    data = run_survey(), outcomes = c(works = "binary", wage = "continuous"), id = "id",
    time = "age", covariates = "sex", weights = "weight", chains = 2, iter = 12, warmup = 6,
    thin = 3, cores = 1, seed = 1, progress = FALSE
  )
  changes <- list(...)
  arguments[names(changes)] <- changes
  arguments
}

ignoring_convergence <- function(code) {
  suppressWarnings(code, classes = "mixedsurvey_warning_convergence")
}

run_fit <- function(...) {
  ignoring_convergence(do.call(fit_mixed_survey, run_arguments(...)))
}

# Two fifths of the people form a hidden group, far from the rest in every answer.
grouped_fit <- function(..., warmup = 200) {
  data <- with_seed(1, {
    id <- rep(1:400, each = 3)
    hidden <- as.integer(id <= 160)
    answer <- function(shift) shift * hidden + stats::rnorm(1200)
    trait <- 2 * stats::rnorm(400)[id]
    data.frame(
      id, age = rep(20:22, 400), sex = c("f", "m")[id %% 2 + 1], weight = 1,
      a = answer(8), b = answer(0) + trait, c = answer(0) + trait * (1 - 2 * hidden)
    )
  })
  outcomes <- c(a = "continuous", b = "continuous", c = "continuous")
  run_fit(data = data, outcomes = outcomes, warmup = warmup, ...)
}

# The code that loads this copy of the package in another process, installed or from source.
load_package_call <- function() {
  path <- getNamespaceInfo("mixedsurvey", "path")
  if (dir.exists(file.path(path, "Meta"))) {
    bquote(library("mixedsurvey", lib.loc = .(dirname(path))))
  } else {
    bquote(pkgload::load_all(.(path), compile = FALSE, helpers = FALSE, quiet = TRUE))
  }
}

# Evaluates `code` in a new R process, which ends with the test at the latest.
local_child <- function(code, variables = list(), frame = parent.frame()) {
  testthat::skip_if_not_installed("callr")
  child <- callr::r_bg(
    function(load, code, variables) {
      eval(load)
      eval(code, variables, globalenv())
    },
    list(load_package_call(), substitute(code), variables),
    stdout = NULL, stderr = NULL
  )
  withr::defer(child$kill(), envir = frame)
  child
}

local_workers <- function(count, frame = parent.frame()) {
  testthat::skip_if_not_installed("future")
  testthat::skip_on_cran()
  cluster <- parallel::makePSOCKcluster(count)
  previous <- future::plan("list")
  withr::defer(envir = frame, {
    future::plan(previous)
    # One by one, since a test may have killed some.
    for (k in seq_along(cluster)) {
      tryCatch(parallel::stopCluster(cluster[k]), error = function(error) close(cluster[[k]]$con))
    }
  })
  parallel::clusterCall(cluster, eval, call("{", load_package_call(), NULL))
  future::plan(future::cluster, workers = cluster)
  invisible(cluster)
}

# The limit only keeps a broken test from hanging.
wait_until <- function(condition, seconds = 180) {
  deadline <- Sys.time() + seconds
  while (!condition()) {
    if (Sys.time() > deadline) stop("The awaited event did not happen.")
    Sys.sleep(0.05)
  }
}

saved_sweeps <- function(path) {
  if (file.exists(path)) done_sweeps(recover_fit(path)) else 0
}

# Hours exist for those with a job, overtime for those with long hours, and pregnancy for women.
# Each of these gates is sometimes missing, with or without the answers behind it.
ruled_survey <- function(n = 200) {
  with_seed(1, {
    id <- rep(seq_len(n), each = 3)
    trait <- 2 * stats::rnorm(n)[id]
    latent <- function() trait + stats::rnorm(3 * n)
    data <- data.frame(
      id = id, age = rep(20:22, n), sex = c("f", "m")[id %% 2 + 1],
      job = as.character(cut(latent(), c(-Inf, -0.5, 1, Inf), c("none", "part", "full"))),
      hours = round(25 + 3 * latent()), overtime = latent() > 2, pregnant = latent() > 1
    )
    data$weight <- 1 + id %% 2 + (data$age - 20) / 2
    data$hours[data$job == "none"] <- NA
    data$overtime[!data$hours %in% 30:99] <- NA
    data$pregnant[data$sex == "m"] <- NA
    for (name in c("job", "hours", "overtime", "pregnant")) data[[name]][sample(3 * n, n)] <- NA
    data$sex[id <= 20] <- NA
    data[sample(3 * n), ]
  })
}

fit_ruled_survey <- function(data = ruled_survey(), ...) {
  suppressMessages(run_fit(
    data = data, varying = c(weights = "keep"), ...,
    outcomes = c(job = "nominal", hours = "count", overtime = "binary", pregnant = "binary"),
    applies = list(hours = ~ job != "none", overtime = ~ hours >= 30, pregnant = ~ sex == "f")
  ))
}

ruled_fit <- local({
  fit <- NULL
  function() fit <<- fit %||% fit_ruled_survey(warmup = 100, iter = 40, thin = 2)
})
