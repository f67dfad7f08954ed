# Runs the first R example of README.md as it stands, and saves the plot that ends it as the
# README's figure. A warning is an error. Run it from the package's root,
# after `make library`.

options(warn = 2)

lines <- readLines("README.md")
fences <- grep("^```", lines)
start <- which(lines == "library(mixedsurvey)")[1] - 1
example <- lines[seq(start + 1, min(fences[fences > start]) - 1)]

figure <- eval(parse(text = example), new.env())
path <- "man/figures/README-example.png"
dir.create(dirname(path), showWarnings = FALSE)
ggplot2::ggsave(path, figure, width = 7, height = 3.2, dpi = 300, bg = "white")
message("Wrote ", path)
