from pydantic import BaseModel, PositiveInt


class UploadSettings(BaseModel):
    """How much an upload may take, on disk and while it is converted."""

    max_upload_bytes: PositiveInt = 20 * 2**20
    max_image_pixels: PositiveInt = 50_000_000
    image_memory_bytes: PositiveInt = 350 * 2**20
    upload_quota_bytes: PositiveInt = 500 * 2**20
    guest_upload_quota_bytes: PositiveInt = 64 * 2**20
    group_upload_quota_bytes: PositiveInt = 2 * 2**30
    guest_upload_bytes_per_day: PositiveInt = 2 * 2**30
