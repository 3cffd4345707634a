"""The course as a static site, whose sliders move and whose exercises check themselves with no kernel."""
