"""Joins a Waggle channel with a plain NATS client, prints its messages, and sends one. See docs/channels.md.

    pip install -r requirements.txt
    export WAGGLE_NATS=$(waggle up --json | jq -r .nats.url)
    python member.py CHANNEL "The schema is merged" --as ada --to implementer
"""

import argparse
import asyncio
import base64
import json
import os
import uuid
from datetime import datetime, timedelta, timezone

import nats
from nats.js.errors import NotFoundError

STREAM = "WAGGLE_CHANNELS"
MEMBERS = "waggle_members"


def token(name):
    """Any name as one part of a subject or a key."""
    return base64.urlsafe_b64encode(name.encode()).decode().rstrip("=")


def stamp(time):
    return time.isoformat(timespec="milliseconds").replace("+00:00", "Z")


async def join(streams, channel, name):
    now = datetime.now(timezone.utc)
    member = {
        "format": 1,
        "channel": channel,
        "name": name,
        "capabilities": "Python",
        "done": False,
        "joinedAt": stamp(now),
        "expiresAt": stamp(now + timedelta(hours=1)),
    }
    members = await streams.key_value(MEMBERS)
    await members.put(f"{token(channel)}.{token(name)}", json.dumps(member).encode())


async def read(streams, channel, after=0):
    """Yields each message with its seq. Anyone may publish, so it passes over what is no message."""
    while True:
        try:
            stored = await streams.get_msg(STREAM, seq=after + 1, subject=f"waggle.channel.{token(channel)}.*", next=True)
        except NotFoundError:
            return
        after = stored.seq
        try:
            message = json.loads(stored.data or b"")
            if "blob" in message:
                blobs = await streams.object_store("waggle_blobs")
                message = json.loads((await blobs.get(message["blob"])).data)
            yield stored.seq, message["from"], message["body"]
        except (ValueError, TypeError, KeyError, RecursionError, NotFoundError):
            continue


async def send(streams, channel, message):
    """Each message has a subject of its own. With the header, a second try at it stores nothing."""
    subject = f"waggle.channel.{token(channel)}.{uuid.uuid4().hex}"
    once = {"Nats-Expected-Last-Subject-Sequence": "0"}
    stored = await streams.publish(subject, json.dumps({"format": 1, **message}).encode(), headers=once)
    return stored.seq


async def main(args):
    connection = await nats.connect(os.environ["WAGGLE_NATS"])
    try:
        streams = connection.jetstream()
        await join(streams, args.channel, args.name)
        async for seq, sender, body in read(streams, args.channel):
            print(seq, json.dumps(sender), json.dumps(body))
        message = {"from": args.name, "to": args.to, "type": "info", "body": args.body, "data": None}
        print("Sent as", await send(streams, args.channel, message))
    finally:
        await connection.close()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Join a Waggle channel, read it, and send a message.")
    parser.add_argument("channel", help="any name, or a run's whole id")
    parser.add_argument("body")
    parser.add_argument("--as", dest="name", default="python")
    parser.add_argument("--to", help="a member, or on a run's channel an agent, a role or a component")
    asyncio.run(main(parser.parse_args()))
