# For conda users. `make` needs none of this: it builds .venv from constraints.txt.
name: cama
channels:
  - conda-forge
dependencies:
  - python>=3.11
  # The solver
  - filelock>=3.14
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - numba>=0.61,<0.69
  - numpy>=2.0.2
  - pandas>=2.2.2
  - platformdirs>=4.2
  - pooch>=1.8
  - requests>=2.31
  - scipy>=1.15
  - tqdm>=4.66
  - xlrd>=2.0.1
  # Studies
  - dask>=2024.9
  - distributed>=2024.9
  - packaging>=24.2
  - psutil>=6.0
  # Notebooks
  - ipykernel>=6.29
  - jinja2>=3.1
  - jupyterlab>=4.2
  - nbformat>=5.10
  - papermill>=2.6
  - scikit-posthocs>=0.11.4
  - tabulate>=0.9
  # The book
  - myst-nb>=1.3
  - sphinx-book-theme>=1.1.4
  # Development
  - hatchling>=1.27
  - hypothesis>=6.112
  - mypy>=1.11
  - nbval>=0.11
  - openpyxl>=3.1
  - pytest>=8.3
  - pyyaml>=6.0
  - ruff>=0.6
  - uv>=0.8
  - pip
  - pip:
      - build>=1.2.1
      - chardet>=7.8
      - pypandoc-binary>=1.17
      - python-calamine>=0.12
      - sphinx-mathjax-offline>=0.0.2
      - typst>=0.15.2
      - vrplib>=2.2
      - -e .
