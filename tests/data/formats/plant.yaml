# A dock, and a lane with a siding.
format: 1
horizon: 60.5
nodes:
  - id: dock
    hub: true
  - {id: no, x: 1.5, y: -2}
  - {id: 007}
  - {id: Süd}
edges:
  - &lane {from: dock, to: no, length: 0.1, capacity: 2}
  - {<<: *lane, from: no, to: 007}
  - from: 007
    to: Süd
    length: 10/9
    one_way: yes
routes:
  - id: 1.10
    start: 2
    stops:
      - node: dock
      - {node: Süd, window: [3, 1250.5], service: 0.5}
