afar_library(glare
  SOURCES
    diffraction.cc
    eye/aperture.cc
    eye/eye.cc
    eye/lens.cc
    eye/lids.cc
    eye/pupil.cc
    eye/vitreous.cc
    eye_spread.cc
    glare.cc
    glare_plan.cc
    observer.cc
    spectrum.cc
    spread_function.cc
    spreader.cc
    sun_in_view.cc
  KERNELS glare_kernels.cc
  DEPS afar_fft afar_frame afar_rays)
