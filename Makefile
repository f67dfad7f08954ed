# `make help` lists the targets.

# Cargo's work is kept outside the package, in a folder for each checkout.
CACHE := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/mixedsurvey
MIXEDSURVEY_CARGO_TARGET ?= $(CACHE)/target-$(firstword $(shell pwd | cksum))
export MIXEDSURVEY_CARGO_TARGET
export CARGO_TARGET_DIR := $(MIXEDSURVEY_CARGO_TARGET)
export PATH := $(HOME)/.cargo/bin:$(PATH)
ifneq ($(shell locale charmap 2>/dev/null),UTF-8)
export LC_ALL := $(if $(filter Darwin,$(shell uname -s)),en_US.UTF-8,C.UTF-8)
endif

# Under `R CMD`, cargo sees the R that an install sees, so the two share compiled crates.
CARGO = cd src/rust && R CMD cargo
CRATES = --workspace --locked --features "$$(sed -n 's/^FEATURES = //p' ../Makevars)"
RSCRIPT = R_LIBS="$(CURDIR)/build/library$${R_LIBS:+:$$R_LIBS}" Rscript
TARBALL = build/mixedsurvey_$(shell sed -n 's/^Version: *//p' DESCRIPTION).tar.gz
CHECK = Rscript tools/check.R $(TARBALL)

# A release compiles its bundled crates offline and from nothing. `check` and `test` go on from that
# work. It has a folder of its own, since cargo tells bundled crates from downloaded ones.
BUNDLED = $(MIXEDSURVEY_CARGO_TARGET)/bundled
WITH_BUNDLE = MIXEDSURVEY_CARGO_TARGET="$(BUNDLED)"
CURRENT_R = $(CACHE)/current-r

.NOTPARALLEL:
.PHONY: help demo install test test-configure lint-rust test-rust lint-r test-r test-current \
	check release document vignettes readme library configured setup-run setup setup-benchmarks clean

help:
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-17s %s\n", $$1, $$2 }' Makefile

demo: library ## Fit an example, and write a table and a plot to build/demo
	$(RSCRIPT) tools/demo.R build/demo

install: setup-run ## Install the package in your R library
	Rscript -e 'source("tools/library.R"); install.packages(".", user_library(), NULL, type = "source")'
	Rscript -e 'library(mixedsurvey)'

# Much of `release` and of `check` uses one core, so other steps run beside them.
test: setup test-configure ## Run every lint and test, and R CMD check
	sh tools/side-by-side.sh 'make release' 'make lint-rust'
	sh tools/side-by-side.sh '$(WITH_BUNDLE) $(CHECK)' \
	  '$(WITH_BUNDLE) CARGO_HOME="$(BUNDLED)/home" make lint-r test-rust'

test-configure: ## Try configure and the build script with a missing, a broken and a real Rust
	sh tools/test-configure.sh

lint-rust: setup configured ## Run rustfmt, cargo check and clippy
	$(CARGO) fmt --all --check
	$(CARGO) check $(CRATES)
	$(CARGO) clippy $(CRATES) --all-targets -- --deny warnings

test-rust: setup configured ## Run the Rust tests
	$(CARGO) test $(CRATES) --release

lint-r: setup library ## Run lintr and the code-usage checks, and check that R depends one way
	$(RSCRIPT) tools/lint.R
	Rscript tools/dependencies.R

test-r: setup library ## Run the R tests alone; FILTER=checkpoint picks files
	NOT_CRAN=true $(RSCRIPT) -e 'testthat::test_local(filter = "$(FILTER)", load_package = "installed")'

test-current: ## Run the R tests on R 4.5 and ggplot2 4, and fail on a deprecation; takes FILTER
	@sh tools/setup.sh current "$(CURRENT_R)"
	micromamba run --prefix "$(CURRENT_R)" Rscript --vanilla tools/test-current.R "$(FILTER)"

check: release ## Run R CMD check --as-cran, with the R tests, on the release tarball
	$(WITH_BUNDLE) $(CHECK)

release: setup ## Write a tarball to build/ that installs offline
	rm -rf "$(BUNDLED)"
	$(WITH_BUNDLE) sh tools/release.sh build

document: setup library ## Regenerate the wrappers, NAMESPACE, man/ and inst/AUTHORS
	Rscript tools/document.R
	Rscript tools/authors.R

vignettes: setup library ## Precompute the long vignettes; VIGNETTES=questions picks some
	$(RSCRIPT) tools/precompute-vignettes.R $(VIGNETTES)

readme: library ## Run the README's example, and redraw its figure
	$(RSCRIPT) tools/readme-figure.R

library: setup-run ## Compile into src/, and install in build/library
	mkdir -p build/library
	R CMD INSTALL --library=build/library .

configured:
	@sh configure

setup-run:
	@sh tools/setup.sh run

setup: ## Install what development needs
	@sh tools/setup.sh develop

setup-benchmarks: ## Also install the packages that mice needs in the benchmarks
	@sh tools/setup.sh benchmarks

clean: ## Remove everything built, cargo's work included
	sh cleanup
	rm -rf build src/*.o src/*.so src/*.dll
	cd src/rust && cargo clean
