"""Rules states out. A proved bound rests on this folder and on `outcomes`, never on `search`."""
