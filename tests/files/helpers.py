PHOTO = "id url thumbnailUrl width height"


async def as_photo(client, file_id):
    """Makes an upload the client's profile photo, and gives its `Image`."""
    select = f"viewer {{ user {{ photo {{ {PHOTO} }} }} }}"
    return (await client.do("updateProfile", select, photoId=file_id))["viewer"]["user"]["photo"]


def refusal(response):
    return response.status_code, response.json()["errors"][0]["extensions"]["code"]


def message(response):
    return response.json()["errors"][0]["message"]
