# Whether people simulated from a fit keep their answers as long as real people do.
#
#   Rscript persistence.R [--seeds=101:103]
#
# Fits are shared with convergence.R through the output folder. docs/benchmarks.md has the other
# settings.

library(mixedsurvey)
script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
source(file.path(dirname(script), "common.R"), chdir = TRUE)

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
    task$fitted$value, n = 20000, times = 20:28, seed = 1, cores = settings$cores
  ))
  cbind(
    people = c("real", "simulated"),
    rbind(yearly_changes(task$survey$data), yearly_changes(as.data.frame(simulated)))
  )
})

print_table(
  "From one year to the next, in percent",
  average_runs(saved_scores(settings, "persistence"), c("version", "seed", "people"))
)
