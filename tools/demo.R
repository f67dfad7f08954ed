# Fits a simulated cohort with the default settings, and writes a table and a plot.
# Usage: Rscript tools/demo.R OUTPUT_FOLDER

library(mixedsurvey)
options(warn = 1)

folder <- c(commandArgs(trailingOnly = TRUE), "demo")[1]
dir.create(folder, recursive = TRUE, showWarnings = FALSE)

cohort <- simulate_cohort(n = 3000, seed = 1, truth = FALSE)
message("Fitting a simulated cohort of 3,000 people.")
fit <- fit_mixed_survey(
  cohort$data,
  outcomes = cohort$outcomes[c("attracted_same", "partners_opposite", "partners_same")],
  id = "id", time = "age", wave = "wave", covariates = c("sex", "race"), design = cohort$design,
  seed = 1
)
print(fit)

gammas <- associations(fit, by = "sex")
print(subset(gammas, time == 20))

files <- file.path(folder, c("associations.csv", "associations.png"))
utils::write.csv(gammas, files[1], row.names = FALSE)
figure <- plot(gammas) + ggplot2::labs(subtitle = "Simulated data: not about real people")
ggplot2::ggsave(files[2], figure, width = 9, height = 5, dpi = 150, bg = "white")
message("Wrote ", files[1], " and ", files[2], ".")
