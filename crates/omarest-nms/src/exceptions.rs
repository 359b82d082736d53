//! The exceptions that NMS adds to [the common ones](mod@crate::common::exceptions). NMS 7.

omarest_common::exceptions! {
    /// A box with several roots was asked for its root. NMS 7.1.1.
    FOLDER_PATH_NEEDED = "SVC1009", 400,
        "Folder's path is missing. When more than one root folder exists, folder's path must be provided";
    /// The folder keeps its name. NMS 7.2.1.
    FOLDER_NOT_RENAMABLE = "POL1030", 403, "Renaming this folder is not allowed";
    /// Clients may put nothing into the folder `%1`. NMS 7.2.2.
    CREATION_PROHIBITED = "POL1031", 403,
        "Attempt to create objects or folders under %1 is prohibited";
}
