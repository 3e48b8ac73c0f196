# The networks that a run can name. A fingerprint is a hash of a matrix's entries, not of its file.
networks:
  # From the SuiteSparse Matrix Collection (Davis and Hu, 2011).
  EX5:
    collection: JGD_SPG/EX5
    fingerprint: "f5e281ca617842e2fbcfef9a3a651949"
    kind: combinatorial problem
    entries: 295680
  PGPgiantcompo:
    collection: Arenas/PGPgiantcompo
    fingerprint: "83730e6c3418b7936c3b4f7faf5ecd89"
    kind: undirected multigraph
    entries: 48632
  cage10:
    collection: vanHeukelum/cage10
    fingerprint: "a97c236b90b52e1f7b36df4a32611fa9"
    kind: directed weighted graph
    entries: 150645
  cage11:
    collection: vanHeukelum/cage11
    fingerprint: "17e90cbf50b356c98cb38de70820b27a"
    kind: directed weighted graph
    entries: 559722
  cs4:
    collection: DIMACS10/cs4
    fingerprint: "b2d8c286243f88d345b709685956ee50"
    kind: undirected graph
    entries: 87716
  ct2010:
    collection: DIMACS10/ct2010
    fingerprint: "1e68d0fbb1a824b0cba08919e3260839"
    kind: undirected weighted graph
    entries: 336352
  cti:
    collection: DIMACS10/cti
    fingerprint: "3d87e87df94e6483fe5cd4e9f0446c75"
    kind: undirected graph
    entries: 96464
  data:
    collection: DIMACS10/data
    fingerprint: "c8344ee44f6397396bbcb9323be00528"
    kind: undirected graph
    entries: 30186
  de2010:
    collection: DIMACS10/de2010
    fingerprint: "52337184bb298c1effc4488f45fcb9be"
    kind: undirected weighted graph
    entries: 116056
  delaunay_n16:
    collection: DIMACS10/delaunay_n16
    fingerprint: "f6f513a2d179e054552f063186807c1b"
    kind: undirected graph
    entries: 393150
  fe_4elt2:
    collection: DIMACS10/fe_4elt2
    fingerprint: "3472bc77657fab4ebce3d06b1685c2ca"
    kind: undirected graph
    entries: 65636
  gre_1107:
    collection: HB/gre_1107
    fingerprint: "5c2ed8c9fb9ab24962ada05d65fd57e6"
    kind: directed weighted graph
    entries: 5664
  nh2010:
    collection: DIMACS10/nh2010
    fingerprint: "ab61e109fdb61d285da99fac211410a6"
    kind: undirected weighted graph
    entries: 234550
  uk:
    collection: DIMACS10/uk
    fingerprint: "bfea718a054010edd1731d0587e5f004"
    kind: undirected graph
    entries: 13674
  vt2010:
    collection: DIMACS10/vt2010
    fingerprint: "5d05ea1b56d360644ad29187b54afb28"
    kind: undirected weighted graph
    entries: 155598

  # Not in the collection: the paper's authors keep it with their code.
  SiouxFalls:
    collection: TNTP/SiouxFalls
    url: https://raw.githubusercontent.com/Cirdans-Home/enforce-katz-and-pagerank/0c41031199a58fc3fed70d87a06da8db4388aaf4/matrices/siouxfalls.mat
    fingerprint: "dc38f49f3834a33a1764be89a7d191ad"
    kind: directed weighted graph
    entries: 76

  # Made by scripts/steps/generate.py. karate equals the collection's Newman/karate.
  karate:
    generator: karate
    kind: undirected graph
    entries: 156
  les_miserables:
    generator: les_miserables
    kind: undirected weighted graph
    entries: 508
  mesh:
    generator: mesh
    kind: undirected planar graph
    entries: 2360
  scale_free:
    generator: scale_free
    kind: directed graph
    entries: 206
  wide_weights:
    generator: wide_weights
    kind: undirected weighted graph
    entries: 1800
