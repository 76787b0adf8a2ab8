# An EMG-USB2 through the socket of OT BioLab, with one 8 x 8 grid.
# Give the address of the computer that runs OT BioLab with --host.
source: otbiolab
layout: gr10mm0808
parameters:
  source:
    ot:
      # Give 65 if OT BioLab also sends IN1 to IN4, which come before MULTIPLE IN1.
      first_channel: 1
      channels: 64
      # Unconfirmed: 5 V / 4096 / gain, here at a gain of 500.
      microvolts_per_count: 2.441
