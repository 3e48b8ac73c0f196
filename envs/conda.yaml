# The jobs' environment under --sdm conda. The library itself comes from the checkout.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11
  - numpy>=2.0
  - scipy>=1.13.1
  - networkx>=3.4
  - pandas>=2.2.2
  - pyarrow>=17
  - jinja2>=3.1
  - openpyxl>=3.1
  - h5py>=3.11
  - scikit-sparse>=0.4.16,<0.5
  - requests>=2.32
  - pyyaml>=6.0.1
  - jsonschema>=4.18
  - tqdm>=4.66
  - matplotlib>=3.9
  - mpmath>=1.3
  - pygments>=2.18
  - pip
  - pip:
      - ssgetpy==1.0rc2
      - qdldl>=0.1.9.post1
      - piqp>=0.6
      - clarabel>=0.11
