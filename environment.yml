# For conda users, in a checkout: conda env create -f environment.yml && conda activate iaobdm
# A test keeps these in step with pyproject.toml.
name: iaobdm
channels:
  - conda-forge
  - bioconda
dependencies:
  - python>=3.11
  - pip
  - matplotlib-base>=3.9  # conda's `matplotlib` would bring Qt
  - netcdf4>=1.7
  - numba>=0.61
  - numpy>=2.0
  - pandas>=2.2.2
  - pydantic>=2.12
  - python-flint>=0.9
  - pyyaml>=6.0
  - scipy>=1.14
  - snakemake>=9.27,<10
  - threadpoolctl>=3.5
  - tqdm>=4.66
  - xarray>=2024.10
  - pip:
      - --editable .  # the package itself, whose rules the Snakefile includes
