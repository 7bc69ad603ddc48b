# No target needs root. All but `install` keep what they make and download under _build/.
LIBRARY := $(CURDIR)/_build/library
PEERS := $(CURDIR)/_build/peers
SOURCES := DESCRIPTION NAMESPACE src/Makevars $(wildcard data/* man/*.Rd inst/*) \
	$(filter-out R/RcppExports.R,$(wildcard R/*)) \
	$(wildcard src/*.cpp src/*.h src/core/*/*.cpp src/core/*/*.h)
BENCHMARKS ?= against_1.0 scale interrupts samplers inference segmentation
JOBS ?= 2

WITH_LIBRARY := R_LIBS="$(LIBRARY)$${R_LIBS:+:$$R_LIBS}" MAKEFLAGS=-j$(JOBS)
RSCRIPT := $(WITH_LIBRARY) Rscript
NEED := $(RSCRIPT) tools/dependencies.R "$(LIBRARY)"

.PHONY: demo test install docs lint check sanitize coverage bench clean

demo: _build/installed
	$(RSCRIPT) tools/demo.R demo-output

test: _build/installed
	$(NEED) testthat withr --if-possible data.table future.apply jpeg png RNifti tiff
	$(RSCRIPT) tools/test.R

install:
	MAKEFLAGS=-j$(JOBS) Rscript tools/install.R

_build/installed: $(SOURCES)
	$(NEED) --imports
	$(WITH_LIBRARY) R CMD INSTALL --preclean --clean -l "$(LIBRARY)" .
	touch $@

docs:
	$(NEED) --imports roxygen2
	$(RSCRIPT) -e 'Rcpp::compileAttributes()'
	$(RSCRIPT) tools/objects.R
	$(MAKE) _build/installed
	$(RSCRIPT) -e 'roxygen2::roxygenise(load_code = "installed")'

lint: _build/installed
	$(NEED) lintr
	$(WITH_LIBRARY) JOBS=$(JOBS) tools/lint.sh

check:
	$(NEED) --imports --suggests
	$(WITH_LIBRARY) tools/check.sh

sanitize:
	$(NEED) --imports testthat withr
	$(WITH_LIBRARY) tools/sanitize.sh

coverage:
	$(NEED) --imports --suggests covr
	$(RSCRIPT) tools/coverage.R

bench: _build/installed
	$(RSCRIPT) bench/install_peers.R "$(PEERS)"
	for name in $(BENCHMARKS); do MRF2D_PEERS="$(PEERS)" $(RSCRIPT) bench/$$name.R || exit 1; done

clean:
	rm -rf _build demo-output src/*.o src/core/*/*.o src/*.so
