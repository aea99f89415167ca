format: 1
horizon: 40
gamma: 0.5
nodes:
- {id: "dock", hub: true, x: 0, y: 0}
- {id: "Süd", x: 3, y: 4}
- {id: "007", hub: true}
edges:
- {from: "dock", to: "Süd", length: 7.5}
- {from: "Süd", to: "007", length: "10/9", capacity: 2}
- {from: "007", to: "dock", length: 20, one_way: true}
vehicles:
- {id: "agv1", depot: "dock", type: "tug", range: 60, charge_rate: 3}
jobs:
- id: "j1"
  vehicle_types: ["tug"]
  tasks:
  - {id: "pick", node: "Süd", service: 1}
  - {id: "drop", node: "007", window: [5, 30], after: ["pick"]}
