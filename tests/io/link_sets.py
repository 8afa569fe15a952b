"""What a reader of graphs has given, in a form that a test can spell out."""


def links(network):
    return {"--".join(sorted(link)) for link in network.links}


def warnings(caplog):
    return " ".join(message for message in caplog.messages if message.startswith("warning"))
