# No target needs root. All but `install` keep what they make and download under _build/.
LIBRARY := $(CURDIR)/_build/library
PEERS := $(CURDIR)/_build/peers
RELEASE := $(CURDIR)/_build/release
SOURCES := DESCRIPTION NAMESPACE src/Makevars $(wildcard data/* man/*.Rd inst/*) \
	$(filter-out R/RcppExports.R,$(wildcard R/*)) \
	$(wildcard src/*.cpp src/*.h src/core/*/*.cpp src/core/*/*.h)
BENCHMARKS ?= $(filter-out common install_peers,$(basename $(notdir $(wildcard bench/*.R))))
JOBS ?= 2
LONG_TESTS := odd-arguments|sample_laws|sample_weights

WITH_LIBRARY := R_LIBS="$(LIBRARY)$${R_LIBS:+:$$R_LIBS}" MAKEFLAGS=-j$(JOBS)
RSCRIPT := $(WITH_LIBRARY) Rscript
NEED := $(RSCRIPT) tools/dependencies.R "$(LIBRARY)"

.PHONY: demo test test-long install docs lint check sanitize coverage bench clean

demo: _build/installed
	$(RSCRIPT) tools/demo.R demo-output

test: _build/installed
	$(NEED) testthat withr --if-possible data.table future.apply jpeg png posterior RNifti tiff
	$(RSCRIPT) tools/test.R '!$(LONG_TESTS)'

test-long: _build/installed
	$(NEED) testthat withr
	$(RSCRIPT) tools/test.R '$(LONG_TESTS)'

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

# The last release, 2.1.0, which some benchmarks run beside.
_build/release:
	rm -rf $@-source && mkdir -p $@-source/library
	git archive --prefix=mrf2d/ 2534556 | tar -x -C $@-source
	$(WITH_LIBRARY) R CMD INSTALL -l $@-source/library $@-source/mrf2d
	mv $@-source/library $@

bench: _build/installed _build/release
	$(RSCRIPT) bench/install_peers.R "$(PEERS)"
	for name in $(BENCHMARKS); do \
		MRF2D_PEERS="$(PEERS)" MRF2D_RELEASE="$(RELEASE)" $(RSCRIPT) bench/$$name.R || exit 1; \
	done

clean:
	rm -rf _build demo-output src/*.o src/core/*/*.o src/*.so
