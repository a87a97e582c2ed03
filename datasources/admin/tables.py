AREA = "platform"
