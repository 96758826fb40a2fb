# For PyFMI, whose usable builds are on conda-forge. From the top of the checkout:
#   micromamba create -n gotl -f environment.yml && micromamba run -n gotl pip install .
name: gotl
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.13
  - pyfmi>=2.18
  - pip>=25.3  # for --build-constraint
