# Whether people simulated from a fit keep their answers as long as real people do.
#
#   Rscript persistence.R [--seeds=101:103]
#
# The sample is 1,200 people of NLSY97, with their first interview at each age from 20 to 28.
# docs/benchmarks.md has the other settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

survey_makers$yearly_histories <- function(seed, n = 1200) {
  data <- read_nlsy()
  data <- droplevels(data[data$age %in% 20:28 & data$race != "mixed", ])
  data <- data[order(data$id, data$year), ]
  data <- data[!duplicated(data[c("id", "age")]), ]
  data$weight <- 1
  outcomes <- c(
    married = "binary", in_college = "binary", children = "count", employment = "nominal"
  )
  parts <- split_people(data[c("id", "age", "sex", "race", "weight", names(outcomes))], seed, n)
  list(
    data = parts$sample, holdout = parts$holdout, outcomes = outcomes,
    covariates = c("sex", "race"), id = "id", time = "age", by = "sex"
  )
}

settings <- benchmark_settings(surveys = "yearly_histories")

# In percent, from one year to the next.
yearly_changes <- function(data) {
  data <- data[order(data$id, data$age), ]
  first <- which(diff(data$age) == 1 & data$id[-1] == data$id[-nrow(data)])
  before <- data[first, ]
  after <- data[first + 1, ]
  share <- function(x) 100 * mean(x, na.rm = TRUE)
  data.frame(
    children_fall = share(after$children < before$children),
    children_stay = share(after$children == before$children),
    stay_married = share(after$married[before$married == 1] == 1),
    stay_in_college = share(after$in_college[before$in_college == 1] == 1),
    same_employment = share(after$employment == before$employment)
  )
}

run_tasks(settings, "persistence", function(task) {
  simulated <- quietly(stats::simulate(
    task$fitted$value, n = 10000, times = 20:28, seed = 1, cores = settings$cores
  ))
  cbind(
    people = c("real", "simulated"),
    rbind(yearly_changes(task$survey$data), yearly_changes(as.data.frame(simulated)))
  )
})
run_tasks(settings, "converged", fit_performance)

print_table(
  "From one year to the next, in percent",
  average_runs(saved_scores(settings, "persistence"), c("version", "people"))
)
print_table("Convergence", average_runs(saved_scores(settings, "converged"), "version"))
