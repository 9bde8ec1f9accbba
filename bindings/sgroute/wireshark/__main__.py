from sgroute.wireshark import DISSECTOR

print(DISSECTOR)
