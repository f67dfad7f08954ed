# Loads what the benchmarks share. Attach mixedsurvey first, then source this file.

for (helper in c("surveys.R", "baselines.R", "score.R", "command-line.R")) {
  source(system.file("benchmarks", helper, package = "mixedsurvey", mustWork = TRUE))
}
