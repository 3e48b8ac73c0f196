# The jobs' environment under --sdm conda, at the versions of requirements*.txt.
# The library itself comes from the checkout.
channels:
  - conda-forge
dependencies:
  - python=3.11
  - numpy==2.4.6
  - scipy==1.17.1
  - scikit-sparse==0.4.16
  - qdldl-python==0.1.9.post1
  - clarabel==0.11.1
  - mpmath==1.4.1
  - networkx==3.6.1
  - matplotlib-base==3.11.2
  - jinja2==3.1.6
  - openpyxl==3.1.5
  - h5py==3.16.0
  - requests==2.34.2
  - jsonschema==4.26.0
  - pygments==2.21.0
  - threadpoolctl==3.7.0
  - xopen==2.1.0
  - pip
  # conda-forge lacks these, or these versions of them.
  - pip:
      - ada-url==4.0.0
      - chardet==7.8.0
      - grimp==3.21
      - pandas==3.1.2
      - piqp==0.7.0
      - pyarrow==26.0.1
      - pyyaml==6.0.5
      - ssgetpy==1.0rc2
      - tqdm==4.70.2
