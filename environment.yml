# conda env create -f environment.yml && conda activate vibrolab && vibrolab lab notebooks
name: vibrolab
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.15
  - sympy>=1.13
  - matplotlib>=3.10
  - ipywidgets>=8.1
  - jupyterlab>=4.3
  - openpyxl>=3.1
  - xlrd>=2.0
  - tomli-w>=1.1
  - tqdm>=4.66
  - pip
  - pip:
      - --editable .  # which also brings odfdo: conda-forge does not have it
