# conda env create -f environment.yml, from this folder. The versions are those of constraints.txt.
name: pvnb
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - click==8.5.1
  - filelock==4.7.0
  - ipykernel==7.4.0
  - ipywidgets==8.1.9
  - jinja2==3.1.6
  - jupyterlab==4.7.0
  - matplotlib==3.11.2
  - nbconvert==7.18.0
  - nbval==0.11.0
  - numpy==2.4.6
  - openpyxl==3.1.5
  - pandas==3.1.2
  - papermill==2.7.0
  - pillow==13.0.0
  - pyyaml==6.0.5
  - schemdraw==0.23
  - scipy==1.17.1
  - tqdm==4.70.2
  - pip
  - pip:
      - build==1.6.1
      - hatchling==1.33.0
      - hypothesis==6.177.1
      - mpmath==1.4.1
      - mypy==2.5.0
      - playwright==1.66.1
      - psutil==7.2.2
      - pvlib==0.16.1
      - pytest==9.2.0
      - ruff==0.17.8
      - -e .
