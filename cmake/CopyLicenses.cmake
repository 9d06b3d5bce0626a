# Copies the licence texts of the system's packages `packages`, whose names may
# be patterns, into the folder `destination`. It runs when installing, and for
# the wheel under `cmake -P`. `file(INSTALL)` puts it under any DESTDIR.
foreach(package IN LISTS packages)
  # Debian and Ubuntu use the first place, and Fedora and Arch the second.
  file(GLOB texts LIST_DIRECTORIES false /usr/share/doc/${package}/copyright /usr/share/licenses/${package}/*)
  if(NOT texts)
    message(WARNING "No licence text was found for ${package}. Add it before you pass this build on.")
  endif()
  foreach(text IN LISTS texts)
    cmake_path(GET text PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    # Debian's texts refer to the long licences in place of holding them.
    file(READ ${text} words)
    string(REGEX MATCHALL "/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]" cited "${words}")
    foreach(file IN LISTS text cited)
      if(EXISTS ${file})
        file(REAL_PATH ${file} file)
        file(INSTALL ${file} DESTINATION ${destination}/${name} MESSAGE_NEVER)
      endif()
    endforeach()
  endforeach()
endforeach()
