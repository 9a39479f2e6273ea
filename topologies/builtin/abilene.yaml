# Internet2's backbone with its IGP metrics of 2003. Delays are great-circle distances at 200 km/ms.
name: abilene
routers:
  ATLA: {lat: 33.75, lon: -84.39}
  CHIN: {lat: 41.88, lon: -87.63}
  DNVR: {lat: 39.74, lon: -104.99}
  HSTN: {lat: 29.76, lon: -95.37}
  IPLS: {lat: 39.77, lon: -86.16}
  KSCY: {lat: 39.1, lon: -94.58}
  LOSA: {lat: 34.05, lon: -118.24}
  NYCM: {lat: 40.71, lon: -74.01}
  SNVA: {lat: 37.37, lon: -122.04}
  STTL: {lat: 47.61, lon: -122.33}
  WASH: {lat: 38.91, lon: -77.04}
links:
  - {from: ATLA, to: HSTN, metric: 1176, delay: 5.64ms}
  - {from: ATLA, to: IPLS, metric: 587, delay: 3.44ms}
  - {from: ATLA, to: WASH, metric: 846, delay: 4.36ms}
  - {from: CHIN, to: IPLS, metric: 260, delay: 1.33ms}
  - {from: CHIN, to: NYCM, metric: 700, delay: 5.72ms}
  - {from: DNVR, to: KSCY, metric: 639, delay: 4.48ms}
  - {from: DNVR, to: SNVA, metric: 1295, delay: 7.52ms}
  - {from: DNVR, to: STTL, metric: 2095, delay: 8.2ms}
  - {from: HSTN, to: KSCY, metric: 902, delay: 5.21ms}
  - {from: HSTN, to: LOSA, metric: 1893, delay: 11.03ms}
  - {from: IPLS, to: KSCY, metric: 548, delay: 3.63ms}
  - {from: LOSA, to: SNVA, metric: 366, delay: 2.52ms}
  - {from: NYCM, to: WASH, metric: 233, delay: 1.64ms}
  - {from: SNVA, to: STTL, metric: 861, delay: 5.69ms}
