# Checks that the files of R/ depend one way. Usage: Rscript tools/dependencies.R
#
# It fails if more than a few files call each other in a circle, or if a helper or a file that reads
# input calls a later layer.

largest_circle <- 3L

# The files of each layer, by name. Those of neither come last.
layers <- c(
  helper = "^(check-arguments|conditions|extendr-wrappers|rows|seed|text)$",
  input = "^(input-.*|design-.*|rule.*|applies|add-health.*)$"
)

definitions <- function(file) {
  assigned <- Filter(function(x) rlang::is_call(x, "<-"), as.list(parse(file, keep.source = FALSE)))
  names <- vapply(assigned, function(x) as.character(x[[2]])[1], "")
  stats::setNames(lapply(assigned, `[[`, 3), names)
}

# Each name that a file takes from another: the file it is `used_in`, and that which `defines` it.
dependencies <- function(files) {
  code <- stats::setNames(lapply(files, definitions), sub("[.]R$", "", basename(files)))
  homes <- stats::setNames(rep(names(code), lengths(code)), unlist(lapply(code, names)))
  do.call(rbind, Map(function(file, values) {
    whole <- rlang::new_function(NULL, as.call(c(quote(list), unname(values))))
    name <- intersect(codetools::findGlobals(whole), names(homes)[homes != file])
    data.frame(used_in = rep(file, length(name)), name = name, defines = unname(homes[name]))
  }, names(code), code))
}

circle_problems <- function(uses) {
  reached <- function(file, from, to) {
    repeat {
      more <- union(file, to[from %in% file])
      if (length(more) == length(file)) return(file)
      file <- more
    }
  }
  circles <- unique(lapply(unique(uses$used_in), function(file) {
    callees <- reached(file, uses$used_in, uses$defines)
    sort(intersect(callees, reached(file, uses$defines, uses$used_in)))
  }))
  circles <- circles[lengths(circles) > largest_circle]
  sprintf("%d files depend on each other: %s", lengths(circles), vapply(circles, toString, ""))
}

layer_problems <- function(uses) {
  layer <- function(files) {
    vapply(files, function(file) match(TRUE, c(vapply(layers, grepl, NA, file), TRUE)), 0L)
  }
  upward <- uses[layer(uses$used_in) < layer(uses$defines), ]
  sprintf("%s uses %s from %s, of a later layer", upward$used_in, upward$name, upward$defines)
}

uses <- dependencies(list.files("R", "[.]R$", full.names = TRUE))
problems <- c(circle_problems(uses), layer_problems(uses))
writeLines(problems)
quit(status = as.integer(length(problems) > 0L))
