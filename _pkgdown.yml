# docs/ holds pages of its own, so the site goes elsewhere.
destination: _build/site

template:
  bootstrap: 5

reference:
  - title: Overview
    contents: [mrf2d-package]
  - title: Models
    contents: [mrfi, mrfi-operators, expand_array]
  - title: Simulation
    contents: [rmrf2d, rmrf2d_like, mrf2d_threads]
  - title: Statistics and probabilities
    contents: [cohist, cp_mrf2d, pl_mrf2d, logz_mrf2d, map_mrf2d, marginals_mrf2d]
  - title: Fitting an observed field
    contents: [fit_pl, fit_ml, fit_sa, fit_bayes, select_mrfi, mrfout, mrfbayes]
  - title: Inference
    contents: [vcov.mrfout, anova.mrfout, predict.mrfout, simulate.mrfout, gof_mrf2d, tidy.mrfout, formula.mrfout, drop1.mrfout, mrfout-clients]
  - title: Segmentation
    contents: [segment_image, segment_images, trained_classes, smooth_labels, large_rasters, fit_ghm, polynomial_2d, hmrfout, predict.hmrfout]
  - title: Files and conversion
    contents: [read_field, write_field, as_field, as_layers]
  - title: Plots
    contents: [dplot, plot.mrfi, plot.mrfout, plot.hmrfout]
  - title: Data
    contents: [Z_potts, field1, brain_phantom, bold5000]

articles:
  - title: Guides
    navbar: ~
    contents: [mrf2d, families, inference, covariates, bayes, textures, segmentation, maps, migration]
