# A Quattrocento with one 8 x 8 grid on MULTIPLE IN1. Give its address with --host.
source: quattrocento
rate: 2048
layout: gr10mm0808
parameters:
  source:
    ot: {inputs: [MULTIPLE IN1], mode: monopolar, high_pass: 10}
