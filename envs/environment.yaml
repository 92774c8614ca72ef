# conda env create --file envs/environment.yaml; then, in it: pip install --no-build-isolation .
name: qudec
channels:
  - conda-forge
dependencies:
  - python=3.11
  - c-compiler
  - pip
  - pip:
      - --requirement requirements.txt
